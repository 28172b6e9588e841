"""Turning a flow from one side of a ring's seam to the other into closed loops."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

import numpy as np
import shapely

from camfence._arrays import Floats, Ints
from camfence._tolerances import LINK_GAP, OPTIMAL_WITHIN
from camfence.planning.placing.bridging.fixed_charge import FixedChargeFlow
from camfence.planning.placing.bridging.graph import GapGraph
from camfence.planning.placing.bridging.ground import END, START, Ground, cross
from camfence.planning.placing.bridging.transport import Transport
from camfence.planning.placing.bridging.ways import Ways

_FEW_LOOPS = 32

Path = tuple[float, list[int], list[int]]
"""An amount, its gaps in order, and 1 or -1 for the direction in which it takes each."""


def closed(
    ground: Ground, graph: GapGraph, strip: FixedChargeFlow, flow: Floats, span: float
) -> Iterator[tuple[Ways, FixedChargeFlow, Floats]]:
    """Flows round the ring, the cheapest first. The last is sure to consist of single loops."""
    paths, ends = list(_paths(graph.ends, flow)), graph.ends
    if not paths:
        return
    pairs = {(p[1][-1], p[2][-1], p[1][0], p[2][0]): None for p in paths}
    joins = Ways.joined(*(_join(ground, graph.ways, *pair) for pair in pairs))
    ways = Ways.joined(graph.ways, joins, _across(ground, joins.ends.ravel(), span))
    winding = (np.arange(len(ways.ends)) >= len(ends)).astype(np.int64)
    costs = np.append(graph.costs, graph.cost_of(ways.picked(np.flatnonzero(winding))))
    if not np.isfinite(costs[len(ends) : len(ends) + len(pairs)]).all():
        return
    usable, row_of = np.isfinite(costs), {pair: len(ends) + i for i, pair in enumerate(pairs)}
    costs[~usable], ends = 0, graph.group[ways.ends]
    usable &= (ends > END).all(axis=1) & (ends[:, 0] != ends[:, 1])
    capacity, along = strip.transport.capacity, graph.gaps.along()
    ring = FixedChargeFlow(
        Transport(ends, capacity, *np.zeros((2, len(capacity)))), costs, strip.per_chain
    )

    def loop(path: Path) -> Floats:
        amount, rows, signs = path
        round_once = np.zeros(len(ends))
        round_once[rows[1:-1]] = amount * np.array(signs[1:-1])
        round_once[row_of[rows[-1], signs[-1], rows[0], signs[0]]] = amount
        return round_once

    def rerouted(own: Floats, others: Floats, share: float) -> Floats:
        """`own` keeps its crossing of a line far from the seam, and finds the rest afresh."""
        is_past = (along > share * along[END]).astype(np.int64)
        free = usable & (is_past[ends[:, 1]] - is_past[ends[:, 0]] + winding == 0)
        heads = np.where(others > 0, ends[:, 1], ends[:, 0])
        left = np.maximum(capacity - np.bincount(heads, np.abs(others), len(capacity)), 0)
        rest = ring.part(free, own).transport
        # What the other loops leave of their chains is free.
        is_paid = -np.abs(others) % ring.per_chain >= np.abs(own).max()
        found = Transport(rest.ends, left, rest.supply, rest.demand).cheapest(
            (costs * ~is_paid)[free]
        )
        if found is None:
            return own
        other = own.copy()
        other[free] = found.along_gaps
        return min(own, other, key=lambda mine: ring.count(mine + others))

    single = sum(map(loop, paths), np.zeros(len(ends)))
    if len(paths) <= _FEW_LOOPS:
        for path in paths:
            own = loop(path)
            others = _cleaned(single - own, path[0])
            single = _cleaned(others + rerouted(own, others, 0.5), path[0])
    together = single
    for share in (0.5, 0.25) if len(paths) > 1 else ():
        together = rerouted(together, np.zeros(len(ends)), share)
    if ring.count(together) < ring.count(single):  # but it may wind twice before it closes
        yield ways, ring, together
    yield ways, ring, single


def _cleaned(flow: Floats, scale: float) -> Floats:
    return np.where(np.abs(flow) > OPTIMAL_WITHIN * scale, flow, 0)


def _paths(ends: Ints, flow: Floats) -> Iterator[Path]:
    """A flow decomposition. Cycles are dropped."""
    left, onward = np.abs(flow), defaultdict(list)
    empty = left.max(initial=0) * OPTIMAL_WITHIN
    for row in np.flatnonzero(left > empty).tolist():
        sign = 1 if flow[row] > 0 else -1
        tail, head = ends[row, ::sign].tolist()
        onward[tail].append((row, sign, head))
    while True:
        node, seen = START, {}
        rows: list[int] = []
        signs: list[int] = []
        while node != END and node not in seen:
            seen[node] = len(rows)
            while onward[node] and left[onward[node][-1][0]] <= empty:
                onward[node].pop()
            if not onward[node]:
                break
            row, sign, node = onward[node][-1]
            rows.append(row)
            signs.append(sign)
        if not rows:
            return
        spent = rows[seen.get(node, 0) :] or rows[-1:]
        amount = float(left[spent].min())
        left[spent] -= amount
        if node == END:
            yield amount, rows, signs


def _join(ground: Ground, ways: Ways, last: int, last_sign: int, first: int, sign: int) -> Ways:
    """One way over the seam, in place of a path's last gap and its first."""
    leaving, arriving = ways.line(last)[::last_sign], ways.line(first)[::sign]
    ends = int(ways.ends[last, ::last_sign][0]), int(ways.ends[first, ::sign][1])
    if first == last:
        return Ways.listed([ends], [np.vstack([leaving, leaving[:1]])])
    shortcut = np.array([leaving[-2], arriving[1]])
    if _crossings(ground, shortcut[None])[0] > 0 and ground.grown.covers(
        shapely.LineString(shortcut)
    ):
        leaving, arriving = leaving[:-1], arriving[1:]
    return Ways.listed([ends], [np.vstack([leaving, arriving])])


def _across(ground: Ground, used: Ints, span: float) -> Ways:
    """The straight gaps over the seam, from the end's side to the start's."""
    near = np.flatnonzero(shapely.dwithin(ground.shapes[START], ground.shapes, 2 * span))
    which = np.setdiff1d(np.union1d(near, used), [START, END])
    if not len(which):
        return Ways.listed([], [])
    every = np.arange(len(which), dtype=np.int32)
    ways = Ways.of(ground.legs(which, span).near(every, span * (12 if len(which) < 100 else 2)))
    legs, ends = ways.points.reshape(-1, 2, 2), which[ways.ends]
    sign = _crossings(ground, legs)
    lines = np.vstack([legs[sign > 0], legs[sign < 0, ::-1]])
    ends = np.vstack([ends[sign > 0], ends[sign < 0, ::-1]])
    return Ways(ends, lines.reshape(-1, 2), 2 * np.arange(len(ends) + 1))


def _crossings(ground: Ground, legs: Floats) -> Ints:
    """1 for each leg that crosses the seam to the start's side, -1 for one the other way."""
    assert ground.seam is not None
    inner, outer = ground.seam
    is_left = (cross(outer - inner, legs - inner) > 0).astype(np.int64)
    meets = shapely.dwithin(shapely.LineString(ground.seam), shapely.linestrings(legs), LINK_GAP)
    signs: Ints = (is_left[:, 1] - is_left[:, 0]) * meets
    return signs
