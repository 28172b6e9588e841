"""The stages in order, from the cheapest to the dearest, until the shifts meet the upper bound.

Everything starts from one flow in which each piece has its camera's whole lifetime. On a strip with
unbroken footprints that is the answer. Arguments and results are per camera.
"""

from __future__ import annotations

import math

import numpy as np

from camfence._arrays import Floats, Indices, Offsets
from camfence._host import Progress
from camfence.coverage.piece_graph import PieceGraph
from camfence.model.shifts import NOBODY, Shifts
from camfence.scheduling.packing import (
    balancing,
    column_generation,
    exact_pricing,
    flows,
    repair,
    search,
)
from camfence.scheduling.packing.instance import Instance
from camfence.scheduling.packing.shift_pool import ShiftPool
from camfence.scheduling.packing.upper_bound import UpperBound

_MOST_CUT_LINKS = 20_000_000
"""Above this, `bound` keeps the flow's own cut: each further flow takes most of a second."""


def optimal(
    piece_graph: PieceGraph, lifetimes: Floats, k: int, progress: Progress | None = None
) -> tuple[Shifts, float, Indices]:
    """Long-lasting shifts of k barriers, a bound on any schedule's lifetime, and a bottleneck."""
    if piece_graph.is_closed:
        return Shifts.of([math.inf], [NOBODY] * k, k), math.inf, NOBODY
    relaxed, flow, cut = flows.relaxation(piece_graph, lifetimes, k)
    if flows.is_feasible(piece_graph, relaxed):
        bottleneck = np.sort(piece_graph.owner[cut])
        if (bottleneck[1:] > bottleneck[:-1]).all():
            return relaxed, flow, bottleneck

    instance = Instance(piece_graph, lifetimes, k, progress)
    upper = UpperBound(instance, flow, cut)
    if flow == math.inf:
        if endless := search.endless_shift(instance, relaxed):
            return endless, flow, cut
        upper.search_cuts()
        relaxed = Shifts.none(k)

    shifts = _pack(instance, upper, relaxed)
    if k > 1 and (upper.value == math.inf or not upper.is_met(shifts.lifetime)):
        shifts = exact_pricing.close_gap(instance, upper, shifts)
    if upper.value == math.inf:  # the search may yet have come upon an endless shift
        for _, barriers in shifts:
            if np.isinf(lifetimes[np.concatenate(barriers)]).all():
                return Shifts.of([math.inf], barriers, k), math.inf, cut
    return shifts.gathered(), max(upper.value, shifts.lifetime), upper.bottleneck


def _pack(instance: Instance, upper: UpperBound, relaxed: Shifts) -> ShiftPool:
    """Finite shifts that last as long as can be found. Tightens the upper bound on the way."""
    shifts = repair.fill(instance, upper, flows.without_tail(relaxed))
    if not upper.is_met(shifts.lifetime):
        upper.search_cuts(shifts.lifetime)
    if shifts.lifetime == 0 and not upper.is_met(0):
        shifts = repair.fill(instance, upper, search.any_shift(instance, upper.batteries()))
    if shifts.lifetime == 0 or upper.is_met(shifts.lifetime):
        return shifts

    if instance.k == 1 and (equal := search.equal_shifts(instance, upper, shifts)):
        return repair.fill(instance, upper, equal)

    rounds = balancing.affordable_rounds(instance, shifts.lifetime / upper.horizon)
    if not rounds:
        return shifts
    scaled = balancing.rescale(shifts, upper)
    balanced = balancing.balance(instance, upper, scaled, rounds)
    generated = column_generation.generate(instance, upper, scaled, balanced)
    return shifts.or_longer(repair.fill(instance, upper, generated))


def bound(piece_graph: PieceGraph, lifetimes: Floats, k: int) -> tuple[float, Indices]:
    """A time that no schedule of k barriers outlasts, and a bottleneck."""
    flow, cut = flows.min_cut(piece_graph, lifetimes, k)
    cameras = piece_graph.owner[cut]
    if flows.is_exact_on(piece_graph, cameras):
        return flow, np.sort(cameras)
    instance = Instance(piece_graph, lifetimes, k)
    upper = UpperBound(instance, flow, cut)
    if piece_graph.link_count <= _MOST_CUT_LINKS or flow == math.inf:
        upper.search_cuts()
    if k > 1 and upper.value > 0:
        exact_pricing.rule_out_shifts(instance, upper)
    return upper.value, upper.bottleneck if upper.value < math.inf else cut


def disjoint_barriers(piece_graph: PieceGraph, copies: Offsets) -> list[Indices]:
    """Many barriers, with camera c in at most copies[c]. One that counts twice is listed twice."""
    found = flows.integral_relaxation(piece_graph, copies)
    if not flows.is_feasible(piece_graph, found):
        found = _pack_integral(Instance(piece_graph, copies.astype(np.float64), 1), copies, found)
    barriers = zip(found.durations.tolist(), found.all_barriers(), strict=True)
    return [barrier for count, barrier in barriers for _ in range(int(count))]


def _pack_integral(instance: Instance, copies: Offsets, relaxed: Shifts) -> Shifts:
    """Repair an integral flow's barriers, and win back what that loses by rerouting them."""
    shifts = repair.fill_integral(instance, relaxed)
    if shifts.lifetime == relaxed.lifetime:
        return shifts.gathered()
    upper = UpperBound(instance, *flows.min_cut(instance.piece_graph, instance.lifetimes, 1))
    upper.search_cuts(shifts.lifetime)
    if upper.is_met(shifts.lifetime):
        return shifts.gathered()
    return search.more_barriers(instance, shifts.gathered(), copies, int(upper.value))
