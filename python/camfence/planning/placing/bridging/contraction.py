"""Finding ground that is well covered already, so that a flow treats each stretch as one node."""

from __future__ import annotations

import numpy as np

from camfence import _core
from camfence._arrays import Floats, Ints
from camfence._graphs import components
from camfence.planning.placing.bridging.ground import NOBODY, Ground
from camfence.planning.placing.problem import Problem

_LEAST_SHAPES, _LEAST_LINKS_EACH = 2_000, 3


def capacities(problem: Problem, ground: Ground, group: Ints) -> Floats:
    """Each node's. Ends, solids and contracted stretches have no limit."""
    capacity = np.append(problem.capacities, np.inf)[ground.owner]
    capacity[np.bincount(group)[group] > 1] = np.inf
    return capacity


def groups(problem: Problem, ground: Ground, along: Floats, span: float) -> Ints:
    """For each shape, the one that stands for it.

    The site is cut into blocks. One is contracted if the demand can pass through it and through
    both of its neighbours. That only relaxes the flow, so bounds stay true.
    """
    count, network = len(ground.owner), problem.network
    group = np.arange(count)
    if count < _LEAST_SHAPES or network.link_count < _LEAST_LINKS_EACH * count:
        return group
    owned = np.flatnonzero((ground.owner != NOBODY) & np.isfinite(along))
    whole = owned[np.bincount(ground.owner[owned])[ground.owner[owned]] == 1]
    shape_of = np.full(len(network.cameras), -1)
    shape_of[ground.owner[whole]] = whole
    links = shape_of[network.links]
    links = links[(links >= 0).all(axis=1)]
    if not len(links):
        return group
    width = 2 * ground.area.area / ground.area.length
    step = max(width / 2, 2 * span, 1.01 * float(np.abs(np.diff(along[links])).max()))
    block = np.full(count, -2)
    block[whole] = along[whole] // step
    links = links[np.argsort(block[links].min(axis=1), kind="stable")]
    first = np.searchsorted(block[links].min(axis=1), np.arange(block.max() + 2))
    capacity = np.minimum(capacities(problem, ground, group), problem.goal.demand)
    is_ample = np.zeros(block.max() + 3, dtype=bool)
    for at in range(2, block.max() - 1):
        problem.report("finding weak stretches", at, int(block.max()))
        nodes, inside = np.unique(links[first[at - 2] : first[at + 2]], return_inverse=True)
        start, end = (np.flatnonzero(block[nodes] == at + by).astype(np.int32) for by in (-2, 2))
        graph = _core.Graph(len(nodes), inside.reshape(-1, 2).astype(np.int32), start, end)
        is_ample[at] = graph.value(capacity[nodes], 1) >= problem.goal.demand
    links = links[is_ample[block[links]].all(axis=1)]
    label = components(count, links)
    # Islands join the largest part of their block: as relays they would be of little use.
    size = np.bincount(label)[label]
    ample = np.flatnonzero(is_ample[block])
    main = np.zeros(len(is_ample), dtype=np.int64)
    ample = ample[np.argsort(size[ample], kind="stable")]
    main[block[ample]] = label[ample]
    group[ample] = np.unique(label, return_index=True)[1][main[block[ample]]]
    return group
