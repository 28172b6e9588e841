"""The best of all combinations of some headings, on a tiny site, by branch and bound.

A node leaves each camera some of its aims. Its bound is the flow if each camera had the links of
all those at once. An aim is dropped if one piece of another meets all that it meets. Sets of pieces
are the bits of an int.
"""

from __future__ import annotations

import math
from functools import reduce
from operator import or_

import numpy as np

from camfence import _core
from camfence._arrays import Floats, Ints, Mask
from camfence._tolerances import OPTIMAL_WITHIN
from camfence.coverage.network import Network
from camfence.coverage.piece_graph import PieceGraph
from camfence.planning.aiming.options import (
    can_turn,
    middle,
    other_headings,
    pointing,
    with_headings,
)
from camfence.scheduling.packing import bound, optimal
from camfence.scheduling.solve import max_lifetime

_MOST_TURNABLE = 8
_MOST_CAMERAS = 40
_STEP = 30
"""Degrees between headings."""
_WORK = 3_000_000
"""Pairs of cameras looked at in bounds, after which the best so far is the answer."""
_PACKING_WORK = 10_000
"""What a schedule on a ring or with pieces counts for."""

_Node = list[list[int]]


def best_of_few(network: Network, turn: Floats, k: int, at_least: float) -> Floats | None:
    """Headings that last longer than `at_least`. None if it finds none, or the site is not tiny."""
    cameras = network.cameras
    movable = np.flatnonzero(can_turn(cameras, turn))
    is_tiny = 0 < len(movable) <= _MOST_TURNABLE and len(cameras) <= _MOST_CAMERAS
    if not is_tiny or math.isinf(at_least):
        return None
    place, others = other_headings(cameras.heading[movable], turn[movable], _STEP)
    camera = np.append(np.arange(len(cameras)), movable[place])
    heading = np.append(cameras.heading, others)
    pieces = network._with(pointing(cameras, camera, heading))._piece_graph
    if pieces.is_closed:
        return None
    tree = _Tree(pieces, camera, cameras.lifetime, k, at_least)
    tree.search([np.flatnonzero(camera == each).tolist() for each in range(len(cameras))])
    if tree.best is None:
        return None
    headings: Floats = heading[tree.centred(tree.best, heading)]
    return headings if max_lifetime(with_headings(network, headings), k) > at_least else None


class _Tree:
    """Aim c is camera c's own."""

    def __init__(
        self, pieces: PieceGraph, camera: Ints, lifetimes: Floats, k: int, at_least: float
    ) -> None:
        self._pieces, self._camera, self._lifetimes, self._k = pieces, camera, lifetimes, k
        self.best: list[int] | None = None
        self._to_beat, self._work = at_least * (1 + OPTIMAL_WITHIN), 0
        self._flows: dict[tuple[int, ...], float] = {}
        owner, count = camera[pieces.owner], len(pieces.owner)
        links = pieces.edges()
        self._links = links[owner[links[:, 0]] != owner[links[:, 1]]]
        met = np.zeros((count, count + 2), dtype=bool)
        met[tuple(self._links.T)] = met[tuple(self._links.T[::-1])] = True
        met[pieces.start, count] = met[pieces.end, count + 1] = True
        self._start, self._end = 1 << count, 2 << count
        rows = [int.from_bytes(row, "little") for row in np.packbits(met, 1, bitorder="little")]
        of_aim = [np.flatnonzero(pieces.owner == aim).tolist() for aim in range(len(camera))]
        self._has = [sum(1 << piece for piece in own) for own in of_aim]
        self._each_meets = [[rows[piece] for piece in own] for own in of_aim]
        self._meets = [reduce(or_, each, 0) for each in self._each_meets]
        self._on_seam = set(pieces.owner[pieces.twins].ravel().tolist())

        # A camera is one node of the bound. At a ring's seam it is two, lest it join the ends.
        late = np.zeros(count, dtype=bool)
        if pieces.ring:
            late = _hops(met, pieces.end) < _hops(met, pieces.start)
            late &= np.isin(owner, owner[np.append(pieces.start, pieces.end)])
        self._sides = [
            [
                (
                    sum(1 << piece for piece in own if late[piece] == side),
                    reduce(or_, (rows[piece] for piece in own if late[piece] == side), 0),
                )
                for own in of_aim
            ]
            for side in (False, True)
        ]
        self._nodes = [(each, 0) for each in range(len(lifetimes))]
        self._nodes += [(each, 1) for each in np.unique(owner[late]).tolist()]

    def search(self, node: _Node) -> None:
        node = self._undominated(node)
        if self._bound(node) <= self._to_beat:
            return
        undecided = [camera for camera, aims in enumerate(node) if len(aims) > 1]
        if not undecided:
            chosen = [aims[0] for aims in node]
            if (lifetime := self._lifetime(chosen)) > self._to_beat:
                self.best, self._to_beat = chosen, lifetime * (1 + OPTIMAL_WITHIN)
            return
        # Try every aim alone. Those that fail go, and the camera with the fewest left is decided.
        bounds: dict[int, float] = {}
        for at in undecided:
            bounds |= {aim: self._bound([*node[:at], [aim], *node[at + 1 :]]) for aim in node[at]}
            node[at] = [aim for aim in node[at] if bounds[aim] > self._to_beat]
            if not node[at]:
                return
        at = min(undecided, key=lambda camera: len(node[camera]))
        for aim in sorted(node[at], key=lambda aim: -bounds[aim]):
            if bounds[aim] > self._to_beat and self._work < _WORK:
                self.search([*node[:at], [aim], *node[at + 1 :]])

    def centred(self, chosen: list[int], heading: Floats) -> list[int]:
        """Each aim swapped for one as good: the camera's own, or else the middle one."""
        for camera, aim in enumerate(chosen):
            live = self._live([[each] for each in chosen])
            aims = np.flatnonzero(self._camera == camera).tolist()
            alike = [other for other in aims if other == aim or self._covers(other, aim, live)]
            is_own = camera in alike
            chosen[camera] = camera if is_own else alike[middle(heading[alike], heading[aim])]
        return chosen

    def _live(self, node: _Node) -> int:
        return sum(self._has[aim] for aims in node for aim in aims) | self._start | self._end

    def _covers(self, better: int, aim: int, live: int) -> bool:
        wanted = self._meets[aim] & live
        if aim in self._on_seam:
            return False
        return not wanted or any(wanted & met == wanted for met in self._each_meets[better])

    def _undominated(self, node: _Node) -> _Node:
        node, live, before = list(node), self._live(node), 0
        while live != before:
            before = live
            for camera, aims in enumerate(node):
                kept: list[int] = []
                sizes = {aim: (self._meets[aim] & live).bit_count() for aim in aims}
                for aim in sorted(aims, key=sizes.__getitem__, reverse=True):
                    if any(self._covers(better, aim, live) for better in kept):
                        live &= ~self._has[aim]
                    else:
                        kept.append(aim)
                node[camera] = kept
        return node

    def _bound(self, node: _Node) -> float:
        has, meets = [], []
        for camera, side in self._nodes:
            own = met = 0
            for aim in node[camera]:
                pieces, others = self._sides[side][aim]
                own, met = own | pieces, met | others
            has.append(own)
            meets.append(met)
        count = len(has)
        self._work += count * count
        has += [self._start, self._end]
        key = tuple(
            a * (count + 2) + b
            for a, met in enumerate(meets)
            for b in range(a + 1, count + 2)
            if met & has[b]
        )
        if key not in self._flows:
            a, b = np.divmod(np.array(key, dtype=np.int32), count + 2)
            links = np.column_stack([a, b])[b < count]
            graph = _core.Graph(count, links, a[b == count], a[b == count + 1])
            batteries = self._lifetimes[[camera for camera, _ in self._nodes]]
            self._flows[key] = graph.value(batteries, self._k)
        return self._flows[key]

    def _lifetime(self, chosen: list[int]) -> float:
        """The planner's lifetime for one aim a camera, or a bound on it that is too low."""
        every = self._pieces
        kept = np.isin(every.owner, chosen)
        number = (np.cumsum(kept) - 1).astype(np.int32)
        links, twins = (number[rows[kept[rows].all(axis=1)]] for rows in (self._links, every.twins))
        start, end = (number[side[kept[side]]] for side in (every.start, every.end))
        owner = self._camera[every.owner[kept]].astype(np.int32)
        pieces = PieceGraph.of(owner, links, start, end, twins, every.ring)
        limit = bound(pieces, self._lifetimes, self._k)[0]
        self._work += _PACKING_WORK // 20
        if pieces.is_plain or limit <= self._to_beat:
            return limit
        self._work += _PACKING_WORK
        return optimal(pieces, self._lifetimes, self._k, None)[0].lifetime


def _hops(met: Mask, first: Ints) -> Ints:
    """How many links each piece is from the nearest of some."""
    count = len(met)
    hops, front = np.full(count, count), first
    for step in range(count):
        hops[front] = step
        front = np.flatnonzero(met[front, :count].any(axis=0) & (hops == count))
        if not len(front):
            break
    return hops
