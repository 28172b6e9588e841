"""Hand-made piece graphs, and brute-force answers for them that use none of the product."""

import itertools
import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np
from scipy.optimize import LinearConstraint, linprog, milp

from camfence.coverage.piece_graph import PieceGraph


@dataclass
class Sketch:
    """A piece graph as plain lists. It is a ring if `twins` is given."""

    owner: list
    links: list
    start: list
    end: list
    twins: list | None = None

    @classmethod
    def of(cls, graph):
        lists = (values.tolist() for values in (graph.owner, graph.edges(), graph.start, graph.end))
        return cls(*lists, graph.twins.tolist() if graph.ring else None)

    @cached_property
    def piece_graph(self):
        owner, links, start, end, twins = (
            np.array(values, dtype=np.int32)
            for values in (self.owner, self.links, self.start, self.end, self.twins or [])
        )
        return PieceGraph.of(owner, links.reshape(-1, 2), start, end, twins, self.twins is not None)

    @cached_property
    def steps(self):
        """From each piece: where a step leads, and whether it crosses the seam."""
        steps = [[] for _ in self.owner]
        for pairs, crosses in ((self.links, False), (self.twins or [], True)):
            for a, b in pairs:
                steps[a].append((b, crosses))
                steps[b].append((a, crosses))
        return steps

    def reach(self, first, cameras):
        """Where a walk from `first` can get to, and whether by an odd number of crossings."""
        stack = [(first, False)] if self.owner[first] in cameras else []
        seen = set(stack)
        while stack:
            piece, odd = stack.pop()
            for other, crosses in self.steps[piece]:
                if self.owner[other] in cameras and (state := (other, odd ^ crosses)) not in seen:
                    seen.add(state)
                    stack.append(state)
        return seen

    def closes(self, cameras):
        if self.twins is None:
            goals = {(piece, False) for piece in self.end}
            return any(goals & self.reach(piece, cameras) for piece in self.start)
        return any((piece, True) in self.reach(piece, cameras) for piece, _ in self.twins)

    @cached_property
    def barriers(self):
        """Every barrier with no needless camera."""
        cameras, found = sorted(set(self.owner)), []
        for size in range(1, len(cameras) + 1):
            for chosen in map(frozenset, itertools.combinations(cameras, size)):
                if not any(known <= chosen for known in found) and self.closes(chosen):
                    found.append(chosen)
        return found

    def uses(self, count, k):
        """Which cameras each set of k disjoint barriers wakes, a column to a set."""
        shifts = [frozenset()]
        for _ in range(k):
            shifts = {s | barrier for s in shifts for barrier in self.barriers if not s & barrier}
        return np.array([[c in s for s in shifts] for c in range(count)], float).reshape(count, -1)

    def optimum(self, lifetimes, k):
        finite = np.isfinite(lifetimes)
        uses = self.uses(len(lifetimes), k)[finite]
        if not uses.shape[1]:
            return 0.0
        if not uses.any(axis=0).all():
            return math.inf
        return -linprog(-np.ones(uses.shape[1]), A_ub=uses, b_ub=lifetimes[finite]).fun

    def most_barriers(self, copies):
        uses = self.uses(len(copies), 1)
        if not uses.shape[1]:
            return 0
        ones = np.ones(uses.shape[1])
        limit = LinearConstraint(uses, ub=copies)
        return round(-milp(-ones, constraints=limit, integrality=ones).fun)

    def check_barrier(self, barrier):
        cameras = set(barrier.tolist())
        assert len(cameras) == len(barrier)
        assert self.closes(cameras)
        assert not any(self.closes(cameras - {camera}) for camera in cameras)

    def check_plan(self, result, lifetimes, k):
        """Assert that a plan is true, in exact arithmetic, and return its lifetime."""
        shifts, upper_bound, bottleneck = result
        durations, offsets, cameras = shifts.durations, shifts.offsets, shifts.cameras
        assert len(offsets) == k * len(durations) + 1
        assert (durations > 0).all()
        assert np.isfinite(durations[:-1]).all()
        spent, seen = [Fraction(0)] * len(lifetimes), set()
        for at, duration in enumerate(durations.tolist()):
            ends = offsets[at * k : (at + 1) * k + 1]
            for first, last in itertools.pairwise(ends):
                self.check_barrier(cameras[first:last])
            awake = frozenset(cameras[ends[0] : ends[-1]].tolist())
            assert len(awake) == ends[-1] - ends[0]
            assert awake not in seen
            seen.add(awake)
            for camera in awake:
                spent[camera] += Fraction(duration) if duration < math.inf else math.inf
        assert all(a <= b for a, b in zip(spent, lifetimes.tolist(), strict=True))
        lifetime = math.fsum(durations)
        assert lifetime <= upper_bound
        if lifetime < math.inf:
            self.check_bottleneck(bottleneck)
        return lifetime

    def check_bottleneck(self, bottleneck):
        assert bottleneck.tolist() == sorted(set(bottleneck.tolist()))
        assert not self.closes(set(self.owner) - set(bottleneck.tolist()))


def scattered(rng, cameras, length, width, *, ring, most_pieces=3, spread=1.0):
    """Cameras that each see a few nearby discs of diameter 1, on a strip or a ring."""
    sizes = rng.integers(1, most_pieces + 1, cameras)
    owner = rng.permutation(np.repeat(np.arange(cameras), sizes))
    points = rng.uniform(0, (length, width), (cameras, 2))[owner]
    points += rng.uniform(-spread, spread, points.shape)
    x, y = points[:, 0] % length if ring else points[:, 0], points[:, 1]
    twins = None
    if ring:  # a disc on the seam becomes a piece on either side of it
        x = np.where(x > length - 0.5, x - length, x)
        cut = np.flatnonzero(x < 0.5)
        twins = list(zip(cut.tolist(), range(len(x), len(x) + len(cut)), strict=True))
        x, y, owner = (
            np.append(x, x[cut] + length),
            np.append(y, y[cut]),
            np.append(owner, owner[cut]),
        )
    near = (np.hypot(x - x[:, None], y - y[:, None]) < 1) & (owner != owner[:, None])
    start, end = np.flatnonzero(x < 0.5), np.flatnonzero(x > length - 0.5)
    return Sketch(
        owner.tolist(), np.argwhere(np.triu(near)).tolist(), list(start), list(end), twins
    )


def tangled(rng, cameras, *, ring):
    """Links at random, which is harder than any ground: spirals and shared cameras abound."""
    owner = np.append(np.arange(cameras), rng.integers(0, cameras, rng.integers(1, cameras + 1)))
    count = len(owner)
    near = (rng.random((count, count)) < rng.uniform(2, 5) / count) & (owner != owner[:, None])
    links = np.argwhere(np.triu(near)).tolist()
    start, end = (rng.choice(count, 4, replace=False).tolist() for _ in range(2))
    if not ring:
        return Sketch(owner.tolist(), links, start, end)
    end = list(range(count, count + 4))
    owner = np.append(owner, owner[start])
    links += [[p, q] for p in end for q in rng.choice(count, 2).tolist() if owner[p] != owner[q]]
    return Sketch(owner.tolist(), links, start, end, list(zip(start, end, strict=True)))
