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

    report = progress or _ignore
    pieces = _pieces(layout, len(lifetimes))
    if flow == math.inf:
        mains = (lifetimes == math.inf).astype(np.float64)
        (found, offsets, cameras), _ = pieces.repair(np.ones(1), *wanted[1:], mains, k)
        if len(found):
            return (durations, offsets, cameras), flow, cut
        wanted = ShiftList(k).packed()
    ceiling = Ceiling(layout, pieces, lifetimes, k, flow, cut)
    if flow == math.inf:
        ceiling.search_cuts()
    # No camera is awake for longer than the schedule lasts, so this only makes every number finite.
    batteries = np.minimum(lifetimes, min(2 * ceiling.horizon, 1e290))
    shifts = _fill(layout, pieces, wanted, batteries, k, ceiling, report)
    if not ceiling.is_met(shifts.lifetime):
        ceiling.search_cuts(shifts.lifetime)
    if shifts.lifetime > 0 and not ceiling.is_met(shifts.lifetime):
        wanted = columns.improve(pieces, shifts, batteries, ceiling, report).packed()
        improved = _fill(layout, pieces, wanted, batteries, k, ceiling, report)
        shifts = improved if improved.lifetime > shifts.lifetime else shifts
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
    counts, offsets, used = layout.graph.disjoint(copies[layout.owner])
    wanted = counts, offsets, layout.owner[used]
    if not _stands(layout, wanted):
        pieces, left = _pieces(layout, len(copies)), copies.astype(np.float64)
        shifts = ShiftList(1)
        for _ in range(_REFILLS):
            repaired, left = pieces.repair(*wanted, left, 1)
            shifts.extend(repaired)
            if not len(repaired[0]) or shifts.lifetime >= counts.sum():
                break
            more, offsets, used = layout.graph.disjoint(left.astype(np.int64)[layout.owner])
            wanted = more, offsets, layout.owner[used]
        wanted = shifts.packed()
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


def _fill(
    layout: Layout,
    pieces: _core.Pieces,
    wanted: Packed,
    left: Floats,
    k: int,
    ceiling: Ceiling,
    report: Progress,
) -> ShiftList:
    """Repair the wanted shifts, then those of a flow on what is left, while that gains time."""
    shifts = ShiftList(k)
    for done in range(_REFILLS):
        report("repairing", done, _REFILLS)
        repaired, left = pieces.repair(*wanted, left, k)
        shifts.extend(repaired)
        if ceiling.is_met(shifts.lifetime) or (done > 0 and not len(repaired[0])):
            break
        left = np.where(left > 1e-12 * shifts.lifetime, left, 0)  # the rest is rounding error
        (durations, offsets, used), _, _ = layout.graph.optimal(left[layout.owner], k)
        wanted = durations, offsets, layout.owner[used]
    report("repairing", _REFILLS, _REFILLS)
    return shifts
