"""Conjugate subgradients (Sherali & Ulular 1989): each direction bisects the last one and the new subgradient."""

import math

import numpy as np

from latejobs.model.columns import Floats

_PATIENCE = 4
_SHRINK = 0.7
_GROW = 1.1
#: Go back to the best point from a stall that lies this share of the gap below it.
_ASTRAY = 0.3


class Ascent:
    """Multipliers on their way to a better lower bound. ``point`` is the next to try, and ``best`` the best so far."""

    def __init__(self, start: Floats, scale: float, non_negative: bool = False) -> None:
        self._least = 0 if non_negative else -math.inf
        self.point = self.best = np.maximum(self._least, start)
        self.bound = -math.inf
        #: Of Polyak's step. It grows with each better bound, and shrinks when a few steps give none.
        self.scale = scale
        self._stalled = 0
        self._gradient = self._direction = np.zeros(len(start))

    def step(self, bound: float, target: float, gradient: Floats, direction: Floats) -> bool:
        """Take in the bound at ``point``, and move on. True if it is the best so far.

        ``direction`` is the subgradient times a fixed positive definite matrix, which sets the metric.
        """
        better = bound > self.bound
        if better:
            self.bound, self.best, self._stalled = bound, self.point, 0
            self.scale = min(2.0, self.scale * _GROW)
        else:
            self._stalled += 1
            if self._stalled % _PATIENCE == 0:
                self.scale *= _SHRINK
                if self.bound - bound > _ASTRAY * (target - self.bound):
                    self.point, self._gradient = self.best, np.zeros(len(gradient))
                    return False
        # Not `@`: the order in which BLAS adds depends on the processor.
        new, old = float((gradient * direction).sum()), float((self._gradient * self._direction).sum())
        if old > 0 and new > 0:
            share = math.sqrt(new / old)
            joint_gradient, joint_direction = gradient + share * self._gradient, direction + share * self._direction
            if (joint := float((joint_gradient * joint_direction).sum())) > 1e-3 * new:
                gradient, direction, new = joint_gradient, joint_direction, joint
        self._gradient, self._direction = gradient, direction
        if new > 0 and bound > -1e60:
            length = self.scale * max(0.0, target - bound) / new
            self.point = np.maximum(self._least, self.point + length * direction)
        return better
