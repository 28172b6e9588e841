"""The last stage for k > 1: price whole shifts, whose barriers may not share a broken camera."""

from __future__ import annotations

import numpy as np

from camfence.model.shifts import Shifts
from camfence.scheduling.packing import balancing, column_generation, repair
from camfence.scheduling.packing.instance import Instance
from camfence.scheduling.packing.shift_pool import ShiftPool
from camfence.scheduling.packing.shift_program import ShiftProgram
from camfence.scheduling.packing.upper_bound import UpperBound

_LINKS = 2_500_000
"""With more links than this, times k, a schedule that has shifts is left as it is."""


def rule_out_shifts(instance: Instance, upper: UpperBound) -> None:
    """Bring the bound down to 0, if it can be proved that there are no k disjoint barriers."""
    costs = np.where(instance.lifetimes > 0, 0.02, np.inf)
    if not instance.pieces.cheap_shift(costs, instance.k, 1_000_000):
        upper.try_shift_weights(ShiftProgram(instance), np.zeros(len(costs)))


def close_gap(instance: Instance, upper: UpperBound, shifts: ShiftPool) -> ShiftPool:
    """Shifts that may last longer than these. Tightens the upper bound on the way."""
    if shifts.lifetime > 0 and instance.k * instance.piece_graph.link_count > _LINKS:
        return shifts
    program = ShiftProgram(instance)
    if shifts.lifetime == 0 or upper.value == np.inf:
        # Is there a shift at all? And one that needs no battery, if the bound allows that?
        is_paid = np.isfinite(instance.lifetimes) & (upper.value == np.inf)
        if barriers := upper.try_shift_weights(program, is_paid.astype(np.float64)):
            lasts = upper.batteries()[np.concatenate(barriers)].min()
            found = repair.fill(instance, upper, Shifts.of([lasts], barriers, instance.k))
            if np.isinf(instance.lifetimes[np.concatenate(barriers)]).all():
                return found
            shifts = found if found.lifetime > shifts.lifetime else shifts
    if shifts.lifetime == 0 or upper.is_met(shifts.lifetime):
        return shifts
    scaled = balancing.rescale(shifts, upper)
    generated = column_generation.generate(instance, upper, scaled, scaled.shifts, program)
    return shifts.or_longer(repair.fill(instance, upper, generated))
