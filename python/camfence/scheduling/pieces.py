"""Scheduling on rings and with broken footprints, where a flow is only a bound.

Everything starts from one flow in which each piece has its camera's whole lifetime. Often that is
the answer already. Otherwise its shifts are repaired, and column generation closes what gap is
left. Arguments and results are per camera. docs/rings-and-pieces.md has the method.
"""

from __future__ import annotations

import math

import numpy as np

from camfence import _core
from camfence._arrays import Floats, Indices, Mask, Offsets
from camfence._host import Progress
from camfence.coverage.layout import Layout
from camfence.scheduling import columns
from camfence.scheduling.ceiling import Ceiling
from camfence.scheduling.plan import Packed
from camfence.scheduling.shifts import ShiftList, split

_REFILLS = 8
"""The most flows that are run on what the batteries have left."""

_SEARCH_WORK = 50_000_000
"""The most links looked at in a search for disjoint barriers that the flow did not find."""


def optimal(
    layout: Layout, lifetimes: Floats, k: int, progress: Progress | None = None
) -> tuple[Packed, float, Indices]:
    """Long-lasting shifts of k barriers, a bound on any schedule's lifetime, and a bottleneck."""
    (durations, offsets, used), flow, cut = layout.graph.optimal(lifetimes[layout.owner], k)
    wanted = durations, offsets, layout.owner[used]
    if _stands(layout, wanted):
        bottleneck = np.sort(layout.owner[cut])
        if (bottleneck[1:] > bottleneck[:-1]).all():
            return wanted, flow, bottleneck

    pieces = _pieces(layout, len(lifetimes))
    ceiling = Ceiling(layout, pieces, lifetimes, k, flow, cut)
    if flow == math.inf:
        mains = (lifetimes == math.inf).astype(np.float64)
        endless, _ = pieces.repair((np.ones(1), *wanted[1:]), k, mains)
        if not len(endless[0]):
            endless = _any_shift(pieces, mains, k)
        if len(endless[0]):
            return (durations, *endless[1:]), flow, cut
        ceiling.search_cuts()
        wanted = ShiftList(k).packed()

    shifts = _search(layout, pieces, _without_tail(wanted, k), k, ceiling, progress or _ignore)
    if ceiling.bound == math.inf:
        for _, barriers in shifts:
            if all(np.isinf(lifetimes[barrier]).all() for barrier in barriers):
                shifts = ShiftList(k)
                shifts.add(math.inf, barriers)
                return shifts.packed(), math.inf, cut
    return shifts.packed(), max(ceiling.bound, shifts.lifetime), ceiling.bottleneck


def bound(layout: Layout, lifetimes: Floats, k: int) -> tuple[float, Indices]:
    """A time that no schedule of k barriers outlasts, and a bottleneck."""
    flow, cut = layout.graph.max_lifetime(lifetimes[layout.owner], k)
    cameras = layout.owner[cut]
    if not layout.ring and not _is_broken(layout)[cameras].any():
        return flow, np.sort(cameras)
    ceiling = Ceiling(layout, _pieces(layout, len(lifetimes)), lifetimes, k, flow, cut)
    ceiling.search_cuts()
    return ceiling.bound, ceiling.bottleneck if ceiling.bound < math.inf else cut


def disjoint_barriers(layout: Layout, copies: Offsets) -> list[Indices]:
    """Many barriers, with camera c in at most copies[c]. One that counts twice is listed twice."""
    wanted = _whole_flow(layout, copies)
    if not _stands(layout, wanted):
        wanted = _repair_whole(layout, wanted, copies)
    barriers = zip(wanted[0].tolist(), split(*wanted[1:]), strict=True)
    return [barrier for count, barrier in barriers for _ in range(int(count))]


def _ignore(stage: str, done: int, total: int) -> None:
    pass


def _pieces(layout: Layout, camera_count: int) -> _core.Pieces:
    return _core.Pieces(layout.graph, camera_count, layout.owner, layout.twins, layout.ring)


def _is_broken(layout: Layout) -> Mask:
    return np.bincount(layout.owner) > 1


def _stands(layout: Layout, wanted: Packed) -> bool:
    """Whether a flow's shifts are true as they are, because they use no broken camera."""
    return not layout.ring and not _is_broken(layout)[wanted[2]].any()


def _search(
    layout: Layout, pieces: _core.Pieces, wanted: Packed, k: int, ceiling: Ceiling, report: Progress
) -> ShiftList:
    """Take ever dearer steps to lengthen the schedule and lower the ceiling, until they meet."""
    shifts = _fill(layout, pieces, wanted, k, ceiling, report)
    if not ceiling.is_met(shifts.lifetime):
        ceiling.search_cuts(shifts.lifetime)
    if shifts.lifetime == 0 and not ceiling.is_met(0):
        wanted = _any_shift(pieces, ceiling.batteries(), k)
        if len(wanted[0]):
            shifts = _fill(layout, pieces, wanted, k, ceiling, report)
    rounds = columns.affordable_rounds(layout.link_count, k)
    if shifts.lifetime == 0 or ceiling.is_met(shifts.lifetime) or not rounds:
        return shifts
    wanted = columns.improve(pieces, shifts, ceiling, rounds, report).packed()
    improved = _fill(layout, pieces, wanted, k, ceiling, report)
    return improved if improved.lifetime > shifts.lifetime * (1 + 1e-12) else shifts


def _fill(
    layout: Layout, pieces: _core.Pieces, wanted: Packed, k: int, ceiling: Ceiling, report: Progress
) -> ShiftList:
    """Repair the wanted shifts, then those of a flow on what is left, while that gains time."""
    shifts, left = ShiftList(k), ceiling.batteries()
    for done in range(_REFILLS):
        report("repairing", done, _REFILLS)
        if done > 0:
            left = np.where(left > 1e-12 * shifts.lifetime, left, 0)  # the rest is rounding error
            (durations, offsets, used), _, _ = layout.graph.optimal(left[layout.owner], k)
            wanted = _without_tail((durations, offsets, layout.owner[used]), k)
        repaired, left = pieces.repair(wanted, k, left)
        shifts.extend(repaired)
        gain, gap = repaired[0].sum(), ceiling.horizon - shifts.lifetime
        is_slow = done > 0 and gain <= min(gap, 0.005 * shifts.lifetime)
        if is_slow or ceiling.is_met(shifts.lifetime):
            break
    report("repairing", _REFILLS, _REFILLS)
    return shifts


def _without_tail(wanted: Packed, k: int) -> Packed:
    """Leave out a long tail of ever shorter shifts. A second flow covers their time in fewer."""
    durations, offsets, cameras = wanted
    keep = durations * len(durations) >= 0.05 * durations.sum()
    if np.count_nonzero(~keep) <= 32:
        return wanted
    sizes, kept = np.diff(offsets), np.repeat(keep, k)
    return durations[keep], np.append(0, np.cumsum(sizes[kept])), cameras[np.repeat(kept, sizes)]


def _any_shift(pieces: _core.Pieces, lifetimes: Floats, k: int) -> Packed:
    """One shift that runs until a battery is empty, if a long search finds one."""
    durations, offsets, cameras = pieces.cheap_shift(
        np.where(lifetimes > 0, 0.02, np.inf), k, _SEARCH_WORK
    )
    return np.array([lifetimes[cameras].min() for _ in durations]), offsets, cameras


def _whole_flow(layout: Layout, copies: Offsets) -> Packed:
    counts, offsets, used = layout.graph.disjoint(copies[layout.owner])
    return counts, offsets, layout.owner[used]


def _repair_whole(layout: Layout, wanted: Packed, copies: Offsets) -> Packed:
    pieces, lifetimes = _pieces(layout, len(copies)), copies.astype(np.float64)
    shifts, left, most = ShiftList(1), lifetimes, wanted[0].sum()
    while len(wanted[0]):
        repaired, left = pieces.repair(wanted, 1, left)
        shifts.extend(repaired)
        if shifts.lifetime == most:
            return shifts.packed()
        wanted = _whole_flow(layout, left.astype(np.int64)) if len(repaired[0]) else repaired
    flow, cut = layout.graph.max_lifetime(lifetimes[layout.owner], 1)
    ceiling = Ceiling(layout, pieces, lifetimes, 1, flow, cut)
    ceiling.search_cuts(shifts.lifetime)
    return pieces.more_barriers(shifts.packed(), copies, int(ceiling.bound), _SEARCH_WORK)
