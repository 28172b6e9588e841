"""The gap graph: old footprints as nodes, and the gaps between them as edges that cost cameras.

Listing every gap would take quadratic time, so the graph starts with the short ones and grows by
column generation. A flow of least cost gives each node a potential. Only a gap that costs less than
the rise in potential across it can make the flow cheaper, and the core finds those. Once there are
none, the flow is that of the complete graph. The core's gaps.hpp has the terms.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterator

import numpy as np

from camfence import _core
from camfence._arrays import Floats, Ints
from camfence.planning.placing.bridging.ground import END, START
from camfence.planning.placing.bridging.transport import Flow, Transport
from camfence.planning.placing.bridging.ways import Ways

FEW_SHAPES = 150
"""Up to this many, gaps of up to a dozen spans may be listed from the outset."""
_BEYOND_ANY_COST = 2.0**40


class GapGraph:
    """`ways` holds the gaps that are known so far, and `costs` what `cost_of` makes of each.

    `group` gives each shape's node. Shapes that are contracted share the node of one of them.
    """

    def __init__(
        self,
        gaps: _core.Gaps,
        span: float,
        group: Ints,
        cost_of: Callable[[Ways], Floats],
        *,
        first: Ways | None = None,
        most_spans: int = 1,
    ) -> None:
        self.gaps, self.group, self.cost_of = gaps, group, cost_of
        self.ways, self.costs = Ways.listed([], []), np.empty(0)
        self.add(Ways.joined(first or self.ways, *self._first_gaps(span, most_spans)))

    def _first_gaps(self, span: float, most_spans: int) -> Iterator[Ways]:
        """The short gaps, and a route from the start to the end so that some flow exists."""
        count = len(self.group)
        uncontracted = np.flatnonzero(np.bincount(self.group)[self.group] == 1).astype(np.int32)
        affordable = 12 if count <= FEW_SHAPES else 2 if len(uncontracted) <= 1_000 else 1
        spans = min(affordable, most_spans)
        yield Ways.of(self.gaps.near(uncontracted, spans * span))
        # Those are straight. These potentials ask for the short gaps from one shape that bend.
        for shape in range(count if spans > 2 else 1):
            leave, arrive = np.full(count, np.inf), np.full(count, spans + 1.0)
            leave[shape] = 0
            if shape == START:
                arrive[END] = _BEYOND_ANY_COST
            yield Ways.of(self.gaps.cheaper(leave, arrive))

    @property
    def ends(self) -> Ints:
        """The two nodes of each gap."""
        return self.group[self.ways.ends]

    def add(self, found: Ways) -> bool:
        """Keeps the cheapest gap between each two nodes. Returns whether any of these is kept."""
        first, second = self.group[found.ends].T
        found = found.picked(np.flatnonzero(first != second))
        ways, costs = Ways.joined(self.ways, found), np.append(self.costs, self.cost_of(found))
        low, high = np.sort(self.group[ways.ends], axis=1).astype(np.int64).T
        pair = low << 32 | high
        order = np.lexsort([costs, pair])  # stable, so that a known gap wins a tie
        is_cheapest = np.diff(pair[order], prepend=-1) > 0
        kept = order[is_cheapest & (costs[order] < math.inf)]
        has_grown = bool((kept >= len(self.costs)).any())
        self.ways, self.costs = ways.picked(kept), costs[kept]
        return has_grown

    def transport(self, capacity: Floats, demand: float) -> Transport:
        """The problem of carrying `demand` from the start to the end, over the known gaps."""
        given, taken = np.zeros((2, len(capacity)))
        given[START] = taken[END] = demand
        return Transport(self.ends, capacity, given, taken)

    def cheapest(
        self,
        capacity: Floats,
        demand: float,
        report: Callable[[], None],
        *,
        rounds: int | None = None,
        discount: int = 0,
    ) -> Flow | None:
        """The flow of least cost, unless `rounds` run out. None if no flow meets the demand.

        The search takes a gap to the end to cost `discount` less than its spans.
        """
        for done in itertools.count(1):
            report()
            flow = self.transport(capacity, demand).cheapest(self.costs)
            if flow is None or done == rounds or not self._add_cheaper(flow, discount):
                break
        return flow

    def _add_cheaper(self, flow: Flow, discount: int) -> bool:
        """Adds the gaps that could make this flow cheaper. Returns whether there are any."""
        leave, arrive = flow.leave[self.group], flow.arrive[self.group]
        leave[END] = np.inf  # no way goes on from the end
        arrive[END] += discount
        known = self.ways, self.costs
        if self.add(Ways.of(self.gaps.cheaper(leave, arrive))):
            return True
        self.ways, self.costs = known  # `add` sorts the gaps, and the flow is in their old order
        return False
