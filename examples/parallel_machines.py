"""A heuristic for several identical machines, with an exact single-machine solve in its inner loop."""

import itertools

import numpy as np

import latejobs


def best_on_one(jobs: latejobs.Instance, members: list[int]) -> tuple[list[int], list[int]]:
    """Of these jobs, the ones that one machine should do on time, in order, and the rest."""
    result = latejobs.solve(
        latejobs.Instance(jobs.processing_time[members], jobs.due_date[members], jobs.weight[members])
    )
    on_time = [members[k] for k in result.sequence if not result.late[k]]
    return on_time, [members[k] for k in np.flatnonzero(result.late)]


def plan(jobs: latejobs.Instance, machines: int) -> tuple[list[list[int]], list[int]]:
    """Each machine's on-time jobs in order, and the late jobs, which can follow on any machine."""
    on_time: list[list[int]] = []
    late = list(range(len(jobs)))
    for _ in range(machines):
        chosen, late = best_on_one(jobs, late)
        on_time.append(chosen)

    # Offer a job to another machine. Both then choose afresh, from their own jobs and the late ones.
    improved = True
    while improved:
        improved = False
        for giver, taker in itertools.permutations(range(machines), 2):
            for job in on_time[giver]:
                taken, left = best_on_one(jobs, [*on_time[taker], job, *late])
                kept, left = best_on_one(jobs, [other for other in on_time[giver] if other != job] + left)
                if jobs.weight[left].sum() < jobs.weight[late].sum():
                    on_time[taker], on_time[giver], late = taken, kept, left
                    improved = True
                    break
    return on_time, late


if __name__ == "__main__":
    orders = latejobs.generate.due_dates(60, u=0.05, v=0.2, seed=1)
    queues, late_jobs = plan(orders, machines=3)
    for machine, queue in enumerate(queues, 1):
        print(f"machine {machine}:", *queue)
    print("late weight:", orders.weight[late_jobs].sum())
    # One machine that is three times as fast can do whatever the three can.
    print("lower bound:", latejobs.solve(orders.replace(due_date=3 * orders.due_date)).objective)
