"""Column generation: a linear program shares out time among shifts, and its prices suggest more."""

from __future__ import annotations

import numpy as np

from camfence import _core
from camfence._arrays import Floats
from camfence._host import Progress
from camfence.scheduling.ceiling import Ceiling
from camfence.scheduling.program import Program
from camfence.scheduling.shifts import ShiftList, split

_ROUNDS = 60
_BATCH = 20
_NUDGE = 0.1
_BUMP = 0.05
_SMOOTH = 0.5
_PROOF_WORK = 20_000_000
_CHEAP = 1 - 1e-7
_GRID = 720720
"""Most fractions that a small program gives are whole multiples of one over this."""


def improve(
    pieces: _core.Pieces, shifts: ShiftList, lifetimes: Floats, ceiling: Ceiling, progress: Progress
) -> ShiftList:
    """Longer-lasting shifts, which rounding may overdraw. Lowers the ceiling on the way."""
    k, unit = shifts.k, shifts.lifetime
    program = Program(lifetimes / unit)
    for _, barriers in shifts:
        program.add(barriers)
    guide = None
    for done in range(_ROUNDS):
        progress("improving", done, _ROUNDS)
        if not program.solve() or ceiling.is_met(program.value * unit):
            break
        guide = (
            program.prices if guide is None else _SMOOTH * guide + (1 - _SMOOTH) * program.prices
        )
        gains = _suggest(pieces, program, guide, lifetimes, k)
        gains = gains or _suggest(pieces, program, program.prices, lifetimes, k)
        if not gains or done % 10 == 9:
            gains += _prove(pieces, program, lifetimes, k, ceiling)
        if not gains or ceiling.is_met(program.value * unit):
            break
    progress("improving", _ROUNDS, _ROUNDS)

    improved = ShiftList(k)
    for share, barriers in program.solution:
        duration = share * unit
        rounded = float(np.round(duration * _GRID) / _GRID)
        improved.add(rounded if abs(rounded - duration) <= 1e-11 * unit else duration, barriers)
    return improved


def _suggest(
    pieces: _core.Pieces, program: Program, prices: Floats, lifetimes: Floats, k: int
) -> int:
    """Offer shifts that are cheap at these prices. Returns how many would add time."""
    prices, slack = np.where(lifetimes > 0, prices, np.inf), program.slack.copy()
    step, typical = program.solution[len(program.solution) // 2]
    nudge = _NUDGE * k / sum(map(len, typical))
    gains = 0
    for _ in range(_BATCH):
        crowding = 1 / (1 + 4 * np.maximum(slack, 0) / step)
        _, offsets, cameras = pieces.cheap_shift(prices + nudge * crowding, k)
        if not len(cameras):
            break
        if program.add(split(offsets, cameras)):
            gains += bool(program.prices[cameras].sum() < _CHEAP)
        prices[cameras] *= 1 + _BUMP
        slack[cameras] -= step
    return gains


def _prove(
    pieces: _core.Pieces, program: Program, lifetimes: Floats, k: int, ceiling: Ceiling
) -> int:
    """Turn the prices into a bound, and offer the cheapest shift. Returns 1 if it adds time."""
    weights = np.round(program.prices * _GRID * 1024)
    costs = np.where(lifetimes > 0, weights, np.inf)
    least, barrier = pieces.least_cost(costs, _PROOF_WORK)
    ceiling.try_weights(weights, least)
    suspects = np.flatnonzero(costs).astype(np.int32)
    ceiling.try_suspects(suspects, costs[suspects])
    offsets, cameras = np.array([0, len(barrier)]), barrier
    if k > 1:
        _, offsets, cameras = pieces.cheap_shift(costs + 1, k)
    is_cheap = len(cameras) and program.prices[cameras].sum() < _CHEAP
    return int(bool(is_cheap) and program.add(split(offsets, cameras)))
