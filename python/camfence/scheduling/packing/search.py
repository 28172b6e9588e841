"""Searches for shifts that the flow did not suggest."""

from __future__ import annotations

import math

import numpy as np

from camfence._arrays import Floats, Offsets
from camfence.model.shifts import Shifts
from camfence.scheduling.packing.instance import Instance
from camfence.scheduling.packing.shift_pool import ShiftPool
from camfence.scheduling.packing.upper_bound import UpperBound

_SEARCH_WORK = 50_000_000
"""The most links looked at in one search."""


def any_shift(instance: Instance, lifetimes: Floats) -> Shifts:
    """One shift that runs until a battery is empty, if a long search finds one."""
    costs = np.where(lifetimes > 0, 0.02, np.inf)
    found = instance.pieces.cheap_shift(costs, instance.k, _SEARCH_WORK)
    return found.lasting([lifetimes[found.cameras].min()]) if found else found


def endless_shift(instance: Instance, wanted: Shifts) -> Shifts | None:
    """One shift of cameras on mains power, like the wanted one, if a search finds it."""
    mains = np.isinf(instance.lifetimes).astype(np.float64)
    found, _ = instance.pieces.repair(wanted.lasting([1]), mains, None)
    found = found or any_shift(instance, mains)
    return found.lasting([math.inf]) if found else None


def more_barriers(instance: Instance, start: Shifts, copies: Offsets, goal: int) -> Shifts:
    """Add one barrier at a time, up to `goal`, and reroute those that clash."""
    return instance.pieces.more_barriers(start, copies, goal, _SEARCH_WORK)


def equal_shifts(instance: Instance, upper: UpperBound, shifts: ShiftPool) -> Shifts | None:
    """Where all shifts last alike, a few more such may meet the bound. That keeps them few."""
    start = shifts.gathered()
    unit, horizon = float(start.durations[0]), upper.horizon
    if np.ptp(start.durations) > 0 or horizon > 2 * shifts.lifetime:
        return None
    goal = round(horizon / unit)
    if not upper.is_met(goal * unit):
        return None
    copies = (upper.batteries() // unit).astype(np.int64)
    found = more_barriers(instance, start.lasting(np.ones(len(start))), copies, goal)
    return found.lasting(found.durations * unit) if len(found) == goal else None
