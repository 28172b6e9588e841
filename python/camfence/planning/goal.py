"""What a cure has to reach.

With standby or a handover, `place` and `aim` run on batteries that have paid ahead, and the result
is judged by its real schedule. The first try takes one handover from each battery. Every schedule
pays that much, so `lower_bound` and `upper_bound` come from this try. While the real schedule
misses a goal T, further tries also take standby s for T / 2 and then for T, which leaves (lifetime
- handover - s T) / (1 - s), and then ask for up to 2 T. Without a goal, `aim` tries once more with
standby for the lifetime that it reached. It never returns headings whose real schedule is shorter
than that of the given ones.
"""

from __future__ import annotations

import math
import numbers
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from camfence._arrays import Floats
from camfence._host import Progress
from camfence._tolerances import OPTIMAL_WITHIN
from camfence.coverage.network import Network
from camfence.model.cameras import Cameras
from camfence.model.power import FREE, Power
from camfence.scheduling.plan import Schedule
from camfence.scheduling.problem import ledger_of
from camfence.scheduling.solve import checked_k, schedule

_ALLOWANCES = ((0, 1), (0.5, 1), (1, 1), (1, 1.05), (1, 1.15), (1, 1.4), (1, 2))
"""The share of the goal for which every camera pays standby, and a factor on the goal."""


@dataclass(frozen=True)
class Goal:
    """k barriers at once, for `lifetime`. A lifetime of 0 asks only that they exist.

    As a flow: it needs `demand` to pass from start to end, within the cameras' `capacities`. That
    is enough too, on a strip whose footprints are unbroken. Under a `power` that is not free, it is
    reached by way of its `approximations`.
    """

    lifetime: float
    k: int
    power: Power = FREE

    @classmethod
    def checked(cls, goal: float | None, k: int, power: Power = FREE) -> Goal:
        if goal is not None and not (isinstance(goal, numbers.Real) and float(goal) >= 0):
            raise ValueError(f"goal is {goal!r}; give a lifetime of 0 or more")
        return cls(float(goal or 0), checked_k(k), power)

    @property
    def demand(self) -> float:
        return self.k * (self.lifetime if 0 < self.lifetime < math.inf else 1.0)

    def capacities(self, lifetimes: Floats) -> Floats:
        if 0 < self.lifetime < math.inf:
            return np.minimum(lifetimes, self.lifetime)
        return (np.isinf(lifetimes) if self.lifetime else lifetimes > 0).astype(np.float64)

    def plan(self, network: Network, progress: Progress | None = None) -> Schedule:
        """The schedule by which a network is judged."""
        return schedule(network, k=self.k, **self.power._asdict(), progress=progress)

    def approximations(self) -> Iterator[Approximation]:
        """Ever stricter questions, to try until the real plan meets the goal.

        The first asks no more than any schedule must give, so its bounds are true of the goal.
        """
        lifetime = max(self.lifetime, self.power.handover) if self.lifetime else 0.0
        wait = lifetime if self.power.standby and lifetime < math.inf else 0.0
        yield from dict.fromkeys(
            Approximation(Goal(factor * lifetime, self.k), self.power, share * wait)
            for share, factor in _ALLOWANCES
        )

    def is_met_by(self, lifetime: float) -> bool:
        return lifetime > 0 and lifetime >= self.lifetime * (1 - OPTIMAL_WITHIN)


@dataclass(frozen=True)
class Approximation:
    """A goal where sleeping and waking are free, on batteries that have paid for both ahead."""

    goal: Goal
    power: Power
    wait: float
    """For how long every camera is taken to pay standby."""

    def lifetimes(self, cameras: Cameras) -> Floats:
        """The time that each battery leaves for shifts."""
        return ledger_of(cameras, self.power).budgets(self.wait)

    def network(self, network: Network) -> Network:
        return network.replace(lifetime=self.lifetimes(network.cameras))
