"""The paper's Algorithm 2: each camera becomes weighted copies, and barriers share no copy.

Its thresholds and ties are our reading. A camera's degree is its number of neighbouring cameras,
and its *share* is lifetime / degree. Each camera becomes weighted copies:

- Degree 0 or 1: One, weighing its whole lifetime.
- Else, a lifetime at or above the mean of all cameras: One for each neighbour, each weighing its
  own share.
- Else: Neighbours are ranked by share, largest first and lower index on ties. It keeps as many from
  the top as its lifetime pays for, with a copy weighing each one's share, and drops its links to
  the rest.

A link survives if both cameras keep it, and a copy that would weigh nothing is not made. The
barriers are the most paths that share no copy: a flow with each camera's number of copies as its
capacity. Paths take a camera's heaviest copies first, and last as long as their lightest copy. Each
path is a shift and counts as a barrier, even where two have the same cameras.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from camfence._arrays import Floats, Mask, ragged, require
from camfence._tolerances import SUM_ROUNDING
from camfence.coverage.piece_graph import PieceGraph
from camfence.model.shifts import Shifts
from camfence.scheduling.packing import disjoint_barriers

_Counts = NDArray[np.int64]

_TIE = 1 + SUM_ROUNDING


class Copies(NamedTuple):
    """The graph with the links that both cameras keep, and the cameras' copies."""

    piece_graph: PieceGraph
    counts: _Counts
    first: _Counts
    weights: Floats
    """Camera c's are at first[c] onwards, the heaviest first."""


def enhancing(piece_graph: PieceGraph, lifetimes: Floats) -> Shifts:
    copies = copies_of(piece_graph, lifetimes)
    barriers = disjoint_barriers(copies.piece_graph, copies.counts) if len(lifetimes) else []
    unused = copies.first.copy()
    durations = []
    for barrier in barriers:
        durations.append(copies.weights[unused[barrier]].min())
        unused[barrier] += 1
    return Shifts.of(durations, barriers)


def copies_of(piece_graph: PieceGraph, lifetimes: Floats) -> Copies:
    cure = 'enhancing shares out finite lifetimes only; use method "optimal" or "robust"'
    require("lifetime", lifetimes, np.isfinite(lifetimes), cure)
    count, links = len(lifetimes), piece_graph.edges()
    if not count:
        return Copies(piece_graph, np.empty(0, np.int64), np.empty(0, np.int64), lifetimes)
    a, b = piece_graph.owner[links].astype(np.int64).T

    # Each camera's neighbours, once each, by falling share and then by index.
    arcs = np.concatenate([a * count + b, b * count + a])
    camera, neighbour = np.divmod(_distinct(arcs), count)
    degree = np.bincount(camera, minlength=count)
    share = lifetimes / np.maximum(degree, 1)
    by_share = np.argsort(-share, kind="stable")
    place = np.argsort(by_share)
    ranked = by_share[np.sort(camera * count + place[neighbour]) % count]
    first = np.cumsum(degree) - degree

    weak = (degree > 1) & (lifetimes * _TIE < math.fsum(lifetimes.tolist()) / count)
    copies = np.where(lifetimes > 0, np.maximum(degree, 1), 0)
    copies[weak] = _affordable(share[ranked], first[weak], degree[weak], lifetimes[weak])

    # A weak camera keeps the neighbours up to the last that it has a copy for.
    last_kept = np.where(copies > 0, count, -1)
    chooses = weak & (copies > 0)
    last_kept[chooses] = place[ranked[first[chooses] + copies[chooses] - 1]]
    kept: Mask = (place[b] <= last_kept[a]) & (place[a] <= last_kept[b])
    pruned = PieceGraph.of(
        piece_graph.owner,
        links[kept],
        piece_graph.start,
        piece_graph.end,
        piece_graph.twins,
        piece_graph.ring,
    )
    holder, nth = ragged(copies)
    weights, borrowed = share[holder], weak[holder]
    weights[borrowed] = share[ranked[first[holder[borrowed]] + nth[borrowed]]]
    return Copies(pruned, copies, np.cumsum(copies) - copies, weights)


def _distinct(values: _Counts) -> _Counts:
    values = np.sort(values)
    return values[np.diff(values, prepend=-1) > 0]


def _affordable(shares: Floats, first: _Counts, degree: _Counts, budget: Floats) -> _Counts:
    """The longest prefix of each row of shares that fits its budget. A share of 0 is no copy."""
    length, spent = np.zeros(len(first), dtype=np.int64), np.zeros(len(first))
    rows = np.arange(len(first))
    while rows.size:
        cost = shares[first[rows] + length[rows]]
        spent[rows] += cost
        rows = rows[(cost > 0) & (spent[rows] <= budget[rows] * _TIE)]
        length[rows] += 1
        rows = rows[length[rows] < degree[rows]]
    return length
