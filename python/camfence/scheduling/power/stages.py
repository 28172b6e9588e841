"""A rolling horizon: solve a flow on the batteries as they stand, follow part of it, solve again.

The flows only guide. The core's `Timeline` follows them as far as its ledger allows.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from camfence import _core
from camfence._arrays import Floats
from camfence._host import Progress, threads
from camfence._tolerances import TIME_ROUNDING
from camfence.coverage.piece_graph import PieceGraph
from camfence.scheduling.packing import flows, optimal


class Pace(NamedTuple):
    stages: int
    """The stages that share the expected lifetime."""
    caution: float
    """The share of a stage's standby that its flow sets aside. Less lets weak cameras in."""


FINE_PACE, COARSE_PACE, PACKED_PACE = Pace(16, 0.5), Pace(4, 1.0), Pace(2, 1.0)
"""For flows on small graphs and on large ones, and for packed shifts, which cost the most."""
LAST_STAGES = 4
"""The most stages that then use up what is left."""
WORTHWHILE = 0.01
"""The share of the lifetime that one of those must add, for another to follow."""
STEPS = 1024
"""A flow's quantum is at least the expected lifetime over this, which limits the shifts."""


@dataclass(frozen=True)
class Stages:
    """`expected` is the lifetime that the stages share out."""

    piece_graph: PieceGraph
    ledger: _core.Ledger
    k: int
    expected: float
    progress: Progress | None

    def roll(self, pace: Pace, *, packed: bool) -> _core.Timeline:
        """Follow flows of pieces, or the dearer `packed` shifts that rings and pieces need."""
        timeline = self._timeline()
        follow = self._follow_packing if packed else self._follow_flow
        count = pace.stages
        total, end = count + LAST_STAGES, self.expected
        for stage in range(total):
            self._report(stage, total)
            before = timeline.now()
            if before >= self.expected * (1 - TIME_ROUNDING):
                break
            last = stage >= count
            span = math.inf if last else max(end - before, 0) / (count - stage)
            capacities = self._capacities(timeline, 0 if last else pace.caution * span)
            end = min(end, before + follow(timeline, capacities, span))
            if last and timeline.now() - before <= WORTHWHILE * before:
                break
        self._report(total, total)
        return timeline

    def drained_alike(self, to_beat: float) -> _core.Timeline:
        """The longest schedule in which every camera pays standby until the very end.

        The timeline is empty if that cannot beat `to_beat`. There must be no handover.
        """
        timeline, capacities = self._timeline(), self.ledger.budgets

        def reaches(time: float) -> bool:
            return flows.min_cut(self.piece_graph, capacities(time), self.k)[0] >= time

        low, high = to_beat, self.expected
        if not reaches(low):
            return timeline
        while high - low > TIME_ROUNDING * high / 4 and low < (middle := (low + high) / 2) < high:
            low, high = (middle, high) if reaches(middle) else (low, middle)
        guide = optimal(self.piece_graph, capacities(low), self.k, self.progress)[0]
        timeline.follow(guide, math.inf, False)
        return timeline

    def _follow_flow(self, timeline: _core.Timeline, capacities: Floats, span: float) -> float:
        """Follow a flow for `span`, and return how long the whole of it would have lasted."""
        graph, owner = self.piece_graph.graph, self.piece_graph.owner
        handover = self.ledger.shortest_shift
        capacities = capacities[owner]
        finite = capacities[(capacities > 0) & (capacities < math.inf)]
        typical = min(float(finite.mean()), self.expected) if len(finite) else self.expected
        # Long shifts save handovers, and short ones leave less in the batteries.
        quantum = max(handover, min(self.expected / STEPS, typical / 32), self.expected / STEPS**2)
        quantum = max(quantum, math.ulp(0))
        if span < math.inf:
            quantum = max(quantum, math.sqrt(handover) * math.sqrt(typical) / 3)
        copies = np.floor(np.minimum(capacities, self.expected + quantum) / quantum)
        if self.k == 1:
            awake = np.flatnonzero(timeline.ledger().awake()[owner]).astype(np.int32)
            paths = graph.disjoint(copies.astype(np.int64))
            flow = paths.lifetime
            paths = _core.steady_paths(paths, capacities, awake, span / quantum)
        else:
            paths, flow, _ = graph.optimal(copies, self.k, threads())
        guide = paths.lasting(paths.durations * quantum)
        timeline.follow_paths(guide, timeline.now() + span, graph, owner)
        return flow * quantum

    def _follow_packing(self, timeline: _core.Timeline, capacities: Floats, span: float) -> float:
        guide = optimal(self.piece_graph, capacities, self.k)[0]
        timeline.follow(guide, timeline.now() + span, True)
        return guide.lifetime

    def _capacities(self, timeline: _core.Timeline, span: float) -> Floats:
        """What each camera can serve, if those asleep must wait for up to `span`."""
        ledger = timeline.ledger()
        capacities = np.where(ledger.awake(), ledger.endurances(), ledger.budgets(span))
        least = max(ledger.shortest_shift, TIME_ROUNDING * self.expected)
        return np.where(capacities >= least, capacities, 0.0)

    def _timeline(self) -> _core.Timeline:
        return _core.Timeline(self.ledger, self.k)

    def _report(self, done: int, total: int) -> None:
        if self.progress:
            self.progress("standby and handover", done, total)
