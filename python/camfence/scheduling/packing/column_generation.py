"""Column generation: the restricted master picks durations, and its duals price further shifts."""

from __future__ import annotations

import numpy as np

from camfence._arrays import Floats
from camfence._tolerances import REDUCED_COST, SUM_ROUNDING
from camfence.model.shifts import Barriers, Shifts
from camfence.scheduling.packing.balancing import Scaled
from camfence.scheduling.packing.instance import Instance
from camfence.scheduling.packing.restricted_master import RestrictedMaster
from camfence.scheduling.packing.shift_pool import ShiftPool, utilisation
from camfence.scheduling.packing.shift_program import ShiftProgram
from camfence.scheduling.packing.upper_bound import HOP_COST, UpperBound

_FIRST_COLUMNS, _WORK, _ROUNDS = 1500, 40_000, 100
"""The most shifts that the master starts with, matrix entries that it solves, and solutions."""

_GRID = 720720
"""Most fractions that a small linear program gives are whole multiples of one over this."""


def generate(
    instance: Instance,
    upper: UpperBound,
    scaled: Scaled,
    balanced: Shifts,
    program: ShiftProgram | None = None,
) -> Shifts:
    """Shifts in real time that may overdraw a little. Tightens the upper bound on the way.

    A `program` prices exactly where the searches find nothing, and in the last round.
    """
    k, (start, lifetimes, unit) = instance.k, scaled
    master = RestrictedMaster(lifetimes, utilisation(balanced, lifetimes))
    candidates = ShiftPool(k)
    candidates.extend(balanced)
    candidates.extend(start)
    for _, barriers in sorted(candidates, key=lambda shift: -shift[0])[:_FIRST_COLUMNS]:
        master.add(barriers)
    for done in range(_ROUNDS):
        instance.report("choosing shifts", done, _ROUNDS)
        if not master.solve() or upper.is_met(master.value * unit):
            break
        gains = _price(instance, upper, master, lifetimes)
        is_last = master.work > _WORK * (3 if program else 1) or done == _ROUNDS - 1
        if program and (is_last or not gains) and not upper.is_met(master.value * unit):
            barriers = upper.try_shift_weights(program, np.round(master.duals * (_GRID << 16)))
            gains = bool(barriers) and _add_if_improving(master, barriers)
        if not gains or upper.is_met(master.value * unit) or is_last:
            break
    instance.report("choosing shifts", _ROUNDS, _ROUNDS)

    generated = ShiftPool(k)
    if not master.solution:
        generated.extend(balanced.lasting(balanced.durations * unit))
    durations = np.array([share * unit for share, _ in master.solution])
    rounded = np.round(durations * _GRID) / _GRID
    if (np.abs(rounded - durations) <= SUM_ROUNDING * unit).all():
        durations = rounded
    for duration, (_, barriers) in zip(durations.tolist(), master.solution, strict=True):
        generated.add(duration, barriers)
    return generated.gathered()


def _price(
    instance: Instance, upper: UpperBound, master: RestrictedMaster, lifetimes: Floats
) -> bool:
    """Pricing: turn the duals into a bound and a new shift. Returns whether it adds time."""
    barrier = upper.try_duals(master.duals, _GRID * 1024)
    if instance.k == 1 and len(barrier):
        return _add_if_improving(master, (barrier,))
    # This search is a heuristic, so a small graph gets more tries, with duals perturbed at random.
    random = np.random.default_rng(master.work)
    for attempt in range(min(32, 1 + 2000 // len(lifetimes))):
        noise = random.random(len(lifetimes)) ** 4 * attempt / 32
        costs = np.where(lifetimes > 0, master.duals + noise + HOP_COST, np.inf)
        found = instance.pieces.cheap_shift(costs, instance.k, 1_000_000)
        if found and _add_if_improving(master, found.barriers(0)):
            return True
    return False


def _add_if_improving(master: RestrictedMaster, barriers: Barriers) -> bool:
    cost = master.duals[np.concatenate(barriers)].sum()
    return bool(cost < 1 - REDUCED_COST) and master.add(barriers)
