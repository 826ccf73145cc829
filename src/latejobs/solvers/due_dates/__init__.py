"""Due dates only: 1||ΣwU."""

from latejobs.solvers.due_dates import moore
from latejobs.solvers.method import Method

METHODS: tuple[Method, ...] = (
    Method("moore", moore.moore, "Moore-Hodgson, for equal weights", condition=moore.needs_equal_weights),
    Method("lawler", moore.lawler, "Lawler, for agreeable weights", condition=moore.needs_agreeable_weights),
)
