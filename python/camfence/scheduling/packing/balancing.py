"""Balancing: approximate duals on the cameras suggest shifts, and the shifts' load sets the duals.

Batteries are soft limits here. Every limit on the work counts steps, so results are repeatable.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from camfence._arrays import Floats
from camfence._tolerances import SOLVER_RANGE
from camfence.model.shifts import Shifts
from camfence.scheduling.packing.instance import Instance
from camfence.scheduling.packing.shift_pool import ShiftPool, utilisation
from camfence.scheduling.packing.upper_bound import UpperBound

_ROUNDS, _SEARCHES = 40, 30
"""The most rounds of balancing, and the searches for a shift in each."""

_STALLED = 5e-4
"""Balancing stops once five rounds differ by less than this share of the lifetime."""

_WORK = 200_000_000
"""The most searches in all, times k, times the links."""


class Scaled(NamedTuple):
    """Shifts and lifetimes in a unit of time in which the shifts last 1, for a solver's sake."""

    shifts: Shifts
    lifetimes: Floats
    unit: float


def rescale(shifts: ShiftPool, upper: UpperBound) -> Scaled:
    unit, batteries = shifts.lifetime, upper.batteries()
    clipped = np.clip(batteries, unit / SOLVER_RANGE, unit * SOLVER_RANGE)
    real = shifts.gathered()
    lifetimes = np.where(batteries > 0, clipped / unit, 0)
    return Scaled(real.lasting(real.durations / unit), lifetimes, unit)


def affordable_rounds(instance: Instance, share: float) -> int:
    """The rounds of balancing for a schedule that reaches this share of its bound."""
    work = _WORK * (1 if share > 0.95 else 3)
    rounds = min(_ROUNDS, work // (_SEARCHES * instance.k * instance.piece_graph.link_count + 1))
    return rounds if rounds >= 8 else 0  # fewer would not let the duals settle


def balance(instance: Instance, upper: UpperBound, scaled: Scaled, rounds: int) -> Shifts:
    """Scaled shifts that spread the load, but may overdraw. Tightens the upper bound on the way."""
    shifts, lifetimes, unit = scaled
    # No round starts a dual below this, so that it rises before its battery is overdrawn.
    floor = 0.25 * len(shifts) / len(shifts.cameras)
    duals, history = np.full(len(lifetimes), 4 * floor), []
    for done in range(rounds):
        instance.report("balancing", done, rounds)
        balanced, duals = instance.pieces.balance(
            shifts, lifetimes, np.maximum(duals, floor), _SEARCHES
        )
        if not balanced:
            break
        shifts = balanced
        # What the shifts would last if each were cut short by its most overdrawn camera.
        worst = np.maximum.reduceat(
            utilisation(shifts, lifetimes)[shifts.cameras], shifts.bounds[:-1]
        )
        history.append(float((shifts.durations / worst).sum()))
        if done % 3 == 2:
            upper.try_duals(np.where(lifetimes > 0, duals, 0), 12)
        has_stalled = done >= 8 and np.ptp(history[-5:]) < _STALLED * history[-1]
        if has_stalled or history[-1] * unit >= 0.999 * upper.horizon:
            break
    instance.report("balancing", rounds, rounds)
    return shifts
