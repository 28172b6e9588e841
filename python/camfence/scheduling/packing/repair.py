"""From wanted shifts to feasible ones: every barrier closes, and no battery is overdrawn."""

from __future__ import annotations

import numpy as np

from camfence._arrays import Floats
from camfence._tolerances import TIME_ROUNDING
from camfence.model.shifts import Shifts
from camfence.scheduling.packing import flows
from camfence.scheduling.packing.instance import Instance
from camfence.scheduling.packing.shift_pool import ShiftPool
from camfence.scheduling.packing.upper_bound import UpperBound

_REFILLS = 8
"""The most flows that are run on what the batteries have left."""


def fill(instance: Instance, upper: UpperBound, wanted: Shifts) -> ShiftPool:
    """Repair the wanted shifts, then those of a flow on what is left, while that gains time."""
    k = instance.k
    shifts, left = ShiftPool(k), upper.batteries()
    for done in range(_REFILLS):
        if done > 0:
            left = np.where(left > TIME_ROUNDING * shifts.lifetime, left, 0)
            wanted = flows.without_tail(flows.relaxation(instance.piece_graph, left, k)[0])
        repaired, left = _repair(instance, wanted, left)
        shifts.extend(repaired)
        gain, gap = repaired.lifetime, upper.horizon - shifts.lifetime
        is_slow = done > 0 and gain <= min(gap, 0.005 * shifts.lifetime)
        if is_slow or upper.is_met(shifts.lifetime):
            break
    return shifts


def fill_integral(instance: Instance, wanted: Shifts) -> ShiftPool:
    """The same for single barriers that each count a whole number of times."""
    shifts, left, most = ShiftPool(1), instance.lifetimes, wanted.lifetime
    while wanted:
        repaired, left = _repair(instance, wanted, left)
        shifts.extend(repaired)
        if shifts.lifetime == most or not repaired:
            break
        wanted = flows.integral_relaxation(instance.piece_graph, left.astype(np.int64))
    return shifts


def _repair(instance: Instance, wanted: Shifts, left: Floats) -> tuple[Shifts, Floats]:
    if not (total := len(wanted)):
        return wanted, left

    def report(done: int) -> None:
        instance.report("repairing shifts", done, total)

    result = instance.pieces.repair(wanted, left, report if instance.progress else None)
    report(total)
    return result
