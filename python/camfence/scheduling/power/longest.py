"""The longest of the timelines that suit a graph."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from camfence import _core
from camfence._arrays import Indices
from camfence._host import Progress
from camfence._tolerances import TIME_ROUNDING
from camfence.coverage.piece_graph import PieceGraph
from camfence.model.shifts import Shifts
from camfence.scheduling.packing import optimal
from camfence.scheduling.power.relays import relays
from camfence.scheduling.power.stages import COARSE_PACE, FINE_PACE, PACKED_PACE, Stages
from camfence.scheduling.power.upper_bound import power_bound

FEW_PIECES = 5000
"""Up to this size, flows are followed at the fine pace."""
MOST_RELAY_WORK = 300_000_000
"""A relay may search the whole graph for each camera that it spends. Beyond this, none is tried."""
MANY_BROKEN = 0.05
"""The share of pieces with a sibling from which a flow of pieces may be a poor guide."""
NEAR_ENOUGH = 0.999
"""No further relay is tried once a timeline reaches this share of the bound."""


def optimal_with_power(
    piece_graph: PieceGraph, ledger: _core.Ledger, k: int, progress: Progress | None
) -> tuple[Shifts, float, Indices]:
    """Long-lasting shifts of k barriers, a bound on any schedule's lifetime, and a bottleneck."""
    limit, bottleneck = power_bound(piece_graph, ledger, k)
    expected = limit
    if limit == math.inf:
        free = optimal(piece_graph, ledger.charges(), k, progress)[0]
        if (expected := free.lifetime) == math.inf:
            return free, limit, bottleneck
    if expected == 0:
        return Shifts.none(k), limit, bottleneck

    stages, met = Stages(piece_graph, ledger, k, expected, progress), expected * (1 - TIME_ROUNDING)
    best = max(_guided(stages, met), key=_core.Timeline.now)
    pieces = len(piece_graph.owner)
    if best.now() < met and k * pieces * (pieces + piece_graph.link_count) <= MOST_RELAY_WORK:
        for relay in relays(piece_graph, ledger, k, bottleneck):
            best = relay if relay.now() > best.now() * (1 + TIME_ROUNDING) else best
            if best.now() >= NEAR_ENOUGH * expected:
                break
    if best.now() < met and not ledger.shortest_shift:
        best = max(best, stages.drained_alike(best.now()), key=_core.Timeline.now)
    return best.shifts(), limit, bottleneck


def _guided(stages: Stages, met: float) -> Iterator[_core.Timeline]:
    """Follows flows of pieces, and packed shifts too where those flows may mislead."""
    owner, reached = stages.piece_graph.owner, 0.0
    if not stages.piece_graph.ring:
        timeline = stages.roll(FINE_PACE if len(owner) <= FEW_PIECES else COARSE_PACE, packed=False)
        reached = timeline.now()
        yield timeline
    if not reached or (reached < met and np.mean(np.bincount(owner)[owner] > 1) > MANY_BROKEN):
        yield stages.roll(PACKED_PACE, packed=True)
