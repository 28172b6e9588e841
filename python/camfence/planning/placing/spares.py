"""Taking out the new cameras that can be spared.

A camera is needed if, without it, the demand cannot cross some stretch of the site. Stretches are
runs of levels of a breadth-first search. Short ones settle nearly every camera, by a flow of a few
dozen nodes, and only the rest are put to the scheduler.
"""

from __future__ import annotations

import numpy as np
from scipy.sparse.csgraph import dijkstra

from camfence import _core
from camfence._arrays import Floats, Mask
from camfence._graphs import arcs
from camfence._tolerances import OPTIMAL_WITHIN
from camfence.coverage.network import Network
from camfence.coverage.piece_graph import PieceGraph
from camfence.planning.placing.problem import Problem
from camfence.scheduling.packing import optimal


def needed(problem: Problem, network: Network) -> Mask:
    """Which new cameras to keep, of a network that meets the goal with them all."""
    pieces, goal, old = network._piece_graph, problem.goal, len(problem.network.cameras)
    lifetimes = np.array(network.cameras.lifetime)
    capacity = goal.capacities(lifetimes)
    is_open = np.arange(len(lifetimes)) >= old
    _settle(problem, pieces, capacity, is_open)
    doubtful = np.flatnonzero(is_open)[::-1]
    for done, camera in enumerate(doubtful):
        problem.report("removing spares", done, len(doubtful))
        kept = lifetimes[camera], capacity[camera]
        lifetimes[camera] = capacity[camera] = 0
        is_spare = _carries(pieces.graph, capacity[pieces.owner], goal.demand)
        if is_spare and not pieces.is_plain:
            is_spare = goal.is_met_by(optimal(pieces, lifetimes, goal.k)[0].lifetime)
        if not is_spare:
            lifetimes[camera], capacity[camera] = kept
    return lifetimes[old:] > 0


def _carries(graph: _core.Graph, capacity: Floats, demand: float) -> bool:
    return graph.value(capacity, 1) >= demand * (1 - OPTIMAL_WITHIN / 1000)


def _settle(problem: Problem, pieces: PieceGraph, capacity: Floats, is_open: Mask) -> None:
    """Unmark the cameras that a short stretch shows to be needed."""
    count, links = len(pieces.owner), pieces.edges().reshape(-1, 2)
    if count < 200 or not len(pieces.start) or not len(pieces.end):
        return
    joined = arcs(count, links[:, 0], links[:, 1])
    hops = dijkstra(joined, directed=False, indices=pieces.start, unweighted=True, min_only=True)
    level = np.where(np.isfinite(hops), hops, -1).astype(np.int64)
    is_end = np.isin(np.arange(count), pieces.end) & (level >= 0)
    first_end, last = level[is_end].min(initial=count), level.max()
    links = links[np.argsort(level[links].min(axis=1), kind="stable")]
    first = np.searchsorted(level[links].min(axis=1), np.arange(last + 2))
    width = 8
    while 3 * width < last:
        blocks = np.unique(level[is_open[pieces.owner] & (level >= 0)] // width)
        for done, block in enumerate(blocks):
            problem.report("checking for spares", done, len(blocks))
            low = min(max((block - 1) * width, 0), first_end)
            high = min((block + 2) * width, last + 1)
            nodes, inside = np.unique(links[first[low] : first[high]], return_inverse=True)
            depth, owner = level[nodes], pieces.owner[nodes]
            sides = depth == low, (depth == high) | is_end[nodes]
            start, end = (np.flatnonzero(side).astype(np.int32) for side in sides)
            graph = _core.Graph(len(nodes), inside.reshape(-1, 2).astype(np.int32), start, end)
            room = capacity[owner]
            if not _carries(graph, room, problem.goal.demand):  # a piece with no link has a part
                continue
            for camera in np.unique(owner[is_open[owner] & (depth // width == block)]):
                is_open[camera] = _carries(graph, room * (owner != camera), problem.goal.demand)
        width *= 4
