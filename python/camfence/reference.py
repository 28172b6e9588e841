"""The optimal schedule for k = 1 in plain Python: the core's baseline, and an oracle for its tests.

Dinic's algorithm runs on the explicit split graph, in exact integers. Camera c has the in-node 2c
and the out-node 2c + 1. The arguments are those of `Graph`, as indices, and are not checked.
"""

from __future__ import annotations

import itertools
import math
from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike

from camfence.model.shifts import Shifts
from camfence.scheduling.plan import Schedule


def max_lifetime(edges: ArrayLike, start: ArrayLike, end: ArrayLike, lifetimes: ArrayLike) -> float:
    """The optimal lifetime."""
    return _Flow(edges, start, end, lifetimes).lifetime


def schedule(edges: ArrayLike, start: ArrayLike, end: ArrayLike, lifetimes: ArrayLike) -> Schedule:
    """An optimal schedule, with the minimum cut nearest the start as its bottleneck."""
    flow = _Flow(edges, start, end, lifetimes)
    shifts: dict[tuple[int, ...], float] = {}
    bottleneck: list[int] = []
    if flow.lifetime == math.inf:
        endless = np.isinf(np.asarray(lifetimes, dtype=np.float64))
        shifts[next(iter(_Flow(edges, start, end, endless).barriers()))] = math.inf
    else:
        bottleneck = flow.bottleneck()
        shifts = {barrier: amount / flow.unit for barrier, amount in flow.barriers().items()}
    found = Shifts.checked((duration, [barrier]) for barrier, duration in shifts.items())
    cut = np.array(bottleneck, dtype=np.int32)
    return Schedule._of(found, method="optimal", upper_bound=flow.lifetime, bottleneck=cut)


class _Flow:
    """Arc a leads to head[a] and has room[a] left. Its reverse is arc a ^ 1."""

    def __init__(
        self, edges: ArrayLike, start: ArrayLike, end: ArrayLike, lifetimes: ArrayLike
    ) -> None:
        batteries = np.asarray(lifetimes, dtype=np.float64).tolist()
        finite = {c: Fraction(life) for c, life in enumerate(batteries) if life < math.inf}
        self.unit = max((life.denominator for life in finite.values()), default=1)
        amounts = {c: int(life * self.unit) for c, life in finite.items()}
        endless = sum(amounts.values()) + 1

        count = len(batteries)
        self.source, self.sink = 2 * count, 2 * count + 1
        self.arcs: list[list[int]] = [[] for _ in range(2 * count + 2)]
        self.head: list[int] = []
        self.room: list[int] = []
        for camera in range(count):
            self._add(2 * camera, 2 * camera + 1, amounts.get(camera, endless))
        for a, b in np.reshape(edges, (-1, 2)).tolist():
            self._add(2 * a + 1, 2 * b, 2 * endless)
            self._add(2 * b + 1, 2 * a, 2 * endless)
        for camera in np.ravel(start).tolist():
            self._add(self.source, 2 * camera, 2 * endless)
        for camera in np.ravel(end).tolist():
            self._add(2 * camera + 1, self.sink, 2 * endless)

        value = 0
        while (level := self._levels())[self.sink] >= 0:
            value += self._block(level)
        self.lifetime: float = math.inf if value >= endless else value / self.unit

    def _add(self, tail: int, head: int, capacity: int) -> None:
        self.arcs[tail].append(len(self.head))
        self.arcs[head].append(len(self.head) + 1)
        self.head += head, tail
        self.room += capacity, 0

    def _levels(self) -> list[int]:
        head, room, level = self.head, self.room, [-1] * len(self.arcs)
        level[self.source] = 0
        queue = [self.source]
        for node in queue:
            for arc in self.arcs[node]:
                if room[arc] and level[head[arc]] < 0:
                    level[head[arc]] = level[node] + 1
                    queue.append(head[arc])
        return level

    def _block(self, level: list[int]) -> int:
        """Augment along shortest paths until none is left."""
        head, room = self.head, self.room
        untried = [list(arcs) for arcs in self.arcs]
        path: list[int] = []
        total = 0
        while True:
            node = head[path[-1]] if path else self.source
            if node == self.sink:
                amount = min(room[arc] for arc in path)
                for arc in path:
                    room[arc] -= amount
                    room[arc ^ 1] += amount
                total += amount
                path.clear()
                continue
            arcs, onward = untried[node], level[node] + 1
            while arcs and not (room[arcs[-1]] and level[head[arcs[-1]]] == onward):
                arcs.pop()
            if arcs:
                path.append(arcs[-1])
            elif path:
                level[head[path.pop()]] = -1
            else:
                return total

    def bottleneck(self) -> list[int]:
        level = self._levels()
        cut = {c for c in range(self.source // 2) if level[2 * c] >= 0 > level[2 * c + 1]}
        # A dead camera can stand in the cut without lying on any way to the end.
        queue, beyond = [self.sink], {self.sink}
        for node in queue:
            for arc in self.arcs[node]:
                if arc % 2 and arc // 2 not in cut and self.head[arc] not in beyond:
                    beyond.add(self.head[arc])
                    queue.append(self.head[arc])
        return sorted(camera for camera in cut if 2 * camera + 1 in beyond)

    def barriers(self) -> dict[tuple[int, ...], int]:
        """Take the flow apart into paths, less their needless cameras."""
        found: dict[tuple[int, ...], int] = {}
        while True:
            came_by, queue = {self.source: -1}, [self.source]
            for node in queue:
                for arc in self.arcs[node]:
                    if arc % 2 == 0 and self.room[arc ^ 1] and self.head[arc] not in came_by:
                        came_by[self.head[arc]] = arc
                        queue.append(self.head[arc])
            if self.sink not in came_by:
                return found
            path = [came_by[self.sink]]
            while self.head[path[-1] ^ 1] != self.source:
                path.append(came_by[self.head[path[-1] ^ 1]])
            amount = min(self.room[arc ^ 1] for arc in path)
            for arc in path:
                self.room[arc ^ 1] -= amount
            barrier = self._shortened([self.head[arc] for arc in reversed(path)])
            found[barrier] = found.get(barrier, 0) + amount

    def _shortened(self, nodes: list[int]) -> tuple[int, ...]:
        place = dict(zip(nodes, itertools.count()))
        cameras: list[int] = []
        node = self.source
        while True:
            onward = (self.head[arc] for arc in self.arcs[node] if arc % 2 == 0)
            node = max(onward, key=lambda head: place.get(head, -1))
            if node == self.sink:
                return tuple(cameras)
            cameras.append(node // 2)
            node += 1
