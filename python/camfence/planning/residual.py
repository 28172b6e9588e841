"""A flow through the standing cameras, and the cheapest chain that adds to it.

Piece p is split into nodes 2p and 2p + 1, and the arc between them has its camera's battery and
cost. Other arcs are free and unbounded. On a strip a chain runs from the start to the end. On a
ring it is a cycle that winds once: a path from a piece at the seam to its copy in a second lap.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from camfence import _core
from camfence._arrays import Floats, Ints, Mask
from camfence._graphs import arcs
from camfence._tolerances import TIME_ROUNDING
from camfence.planning.linked import Linked

_STEP = 1e-11
"""The cost of a free arc. It keeps chains short, and never adds up to a real cost."""


class Chain(NamedTuple):
    nodes: Ints
    cost: float
    crossings: tuple[int, ...] = ()
    """The steps that cross the seam. They are free and unbounded both ways."""

    @property
    def pieces(self) -> Ints:
        pieces = self.nodes // 2
        return np.compress(np.diff(pieces, prepend=-1) != 0, pieces)

    def steps(self) -> Iterator[tuple[int, int, bool]]:
        """Each step's nodes, and whether it undoes flow: back through a piece, or along a link."""
        for at, (tail, head) in enumerate(pairwise(self.nodes.tolist())):
            if at not in self.crossings:
                yield tail, head, (tail // 2 == head // 2) == (tail % 2 == 1)


class Flow:
    """`capacities` has one for each standing aim, and grows as cameras are added."""

    def __init__(self, capacities: Floats, demand: float) -> None:
        self.capacities, self.demand, self.value = capacities, demand, 0.0
        self.least = demand * TIME_ROUNDING
        """Less than this is rounding."""
        self._arcs: defaultdict[tuple[int, int], float] = defaultdict(float)
        self._pieces: Ints | None = None
        self._known_aims = 0

    def on(self, linked: Linked) -> Flow:
        """This flow if its pieces have the same numbers there, or else a maximum flow afresh."""
        known = self._pieces
        if known is not None and np.array_equal(known, linked.aim[linked.aim < self._known_aims]):
            return self
        flow, standing = Flow(self.capacities, self.demand), linked.without_candidates()
        flow._start_from_core(standing)
        flow.fill(standing, self.demand)
        return flow

    def fill(self, linked: Linked, demand: float) -> None:
        """Raise the flow towards `demand`, in a graph without candidates. Wide paths go first."""
        self._pieces, self._known_aims = linked.aim, linked.standing
        free = np.zeros(len(linked.aim))
        for least in (self.demand / 8, self.demand / 64, self.least):
            while self.value < demand and (chain := self.cheapest(linked, free, least, 1)):
                self.push(chain, min(self.room(linked, chain), demand - self.value))

    def _start_from_core(self, linked: Linked) -> None:
        """Take the paths of a maximum flow: on a ring, those that meet themselves at the seam."""
        graph = _core.Graph(len(linked.aim), linked.links, linked.start, linked.end)
        capacities = np.append(self.capacities, self.demand)[linked.aim]
        paths = graph.optimal(capacities, 1)[0]
        twins = set(map(tuple, linked.twins.tolist()))
        for amount, path in zip(paths.durations.tolist(), paths.all_barriers(), strict=True):
            nodes = np.column_stack([2 * path, 2 * path + 1]).ravel()
            if not linked.is_ring:
                self.push(Chain(nodes, 0), amount)
            elif (path[0], path[-1]) in twins:
                self.push(Chain(nodes if len(path) == 1 else nodes[1:], 0), amount)

    def spare(self, linked: Linked) -> Floats:
        """What each piece's camera has left. Solids and candidates have no limit."""
        tails, heads, amounts = self._columns()
        through = (tails % 2 == 0) & (heads == tails + 1)
        left = np.full(len(linked.footprints.aims) + 1, math.inf)
        left[: linked.standing] = self.capacities
        np.subtract.at(left, linked.aim[tails[through] // 2], amounts[through])
        return left[linked.aim]

    def room(self, linked: Linked, chain: Chain) -> float:
        """How much a chain can carry."""
        spare, room = self.spare(linked), math.inf
        for tail, head, is_back in chain.steps():
            if is_back:
                room = min(room, self._arcs[head, tail])
            elif tail % 2 == 0:
                room = min(room, float(spare[tail // 2]))
        return room

    def push(self, chain: Chain, amount: float) -> None:
        for tail, head, is_back in chain.steps():
            self._arcs[(head, tail) if is_back else (tail, head)] += -amount if is_back else amount
        self.value += amount

    def cheapest(self, linked: Linked, costs: Floats, least: float, tries: int) -> Chain | None:
        """The cheapest chain with room for over `least`, given a cost for each piece.

        On a ring, up to `tries` pieces at the seam are tried as its first, the likeliest first.
        """
        count = 2 * len(linked.aim)
        usable = np.flatnonzero(self.spare(linked) > least).astype(np.int32)
        used_tails, used_heads, amounts = self._columns()
        a, b = linked.links.T
        tails = np.concatenate([2 * usable, 2 * a + 1, 2 * b + 1, used_heads[amounts > least]])
        heads = np.concatenate([2 * usable + 1, 2 * b, 2 * a, used_tails[amounts > least]])
        weights = np.full(len(tails), _STEP)
        weights[: len(usable)] += costs[usable]
        if not linked.is_ring:
            graph = arcs(count, tails, heads, weights)
            return _path(graph, 2 * linked.start, 2 * linked.end + 1)

        # A camera pays once for both halves, unless they are one piece that goes all the way round.
        first, last = linked.twins.T
        enter = 2 * first + ~np.isin(first, last)
        leave = 2 * last + 1
        again = np.repeat(_near_seam(linked, everywhere=tries >= len(first)), 2)
        again = again[tails] & again[heads]
        back = enter % 2 == 1
        tails = np.concatenate([tails, tails[again] + count, leave, enter[back] + count])
        heads = np.concatenate([heads, heads[again] + count, enter + count, leave[back]])
        weights = np.concatenate([weights, weights[again], np.full(len(back) + back.sum(), _STEP)])
        graph = arcs(2 * count, tails, heads, weights)
        found = _cycle(graph, np.unique(enter), count, tries)
        if found is None:
            return None
        crossings = np.flatnonzero(np.diff(found.nodes // count))
        return Chain(found.nodes % count, found.cost, tuple(crossings.tolist()))

    def _columns(self) -> tuple[Ints, Ints, Floats]:
        tails, heads = np.array(list(self._arcs), dtype=np.int32).reshape(-1, 2).T
        return tails, heads, np.fromiter(self._arcs.values(), dtype=np.float64)


def _near_seam(linked: Linked, *, everywhere: bool) -> Mask:
    """The pieces that a chain may use between two crossings of the seam."""
    near = (linked.aim < linked.standing) | everywhere
    near[linked.twins] = True
    return near


def _path(graph: csr_array, sources: Ints, targets: Ints, limit: float = math.inf) -> Chain | None:
    if not len(sources) or not len(targets):
        return None
    cost, before, _ = dijkstra(
        graph, indices=sources, min_only=True, return_predecessors=True, limit=limit
    )
    nodes = [targets[np.argmin(cost[targets])]]
    if math.isinf(cost[nodes[0]]):
        return None
    while before[nodes[-1]] >= 0:
        nodes.append(before[nodes[-1]])
    return Chain(np.array(nodes[::-1]), float(cost[nodes[0]]))


def _cycle(graph: csr_array, firsts: Ints, lap: int, tries: int) -> Chain | None:
    if not len(firsts):
        return None
    # No cycle is cheaper than the way to its last node from any first, or from its first to any.
    to = dijkstra(graph, indices=firsts, min_only=True)[firsts + lap]
    away = dijkstra(graph.T, indices=firsts + lap, min_only=True)[firsts]
    bound = np.maximum(to, away)
    best: Chain | None = None
    for tried, at in enumerate(np.lexsort((to + away, bound))):
        limit = best.cost - 1e3 * _STEP if best else math.inf
        if bound[at] >= limit or (best and tried >= tries):
            break
        best = _path(graph, firsts[[at]], firsts[[at]] + lap, limit) or best
    return best
