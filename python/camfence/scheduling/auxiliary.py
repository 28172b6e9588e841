"""The paper's auxiliary graphs, built in full for a reader. The methods leave them implicit.

`auxiliary_graph` takes a network or a graph, and returns a NetworkX `MultiDiGraph`. Its nodes are
`"start"`, `"end"`, and `(camera, piece, "in")` and `(camera, piece, "out")`, where `piece` is 0 for
an unbroken footprint. Each copy of a camera is an arc from *in* to *out*, with `capacity` 1 and the
copy's lifetime as `weight`. The other arcs have no limit. On a ring, start and end are the two
sides of the seam.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from camfence._host import need
from camfence.coverage.graph import Graph
from camfence.coverage.network import Network
from camfence.scheduling.enhancing import copies_of
from camfence.scheduling.problem import problem_of

if TYPE_CHECKING:
    import networkx


def auxiliary_graph(network: Network | Graph, method: str = "robust") -> networkx.MultiDiGraph[Any]:
    """The split graph that "robust" runs on, or the copied graph of "enhancing".

    The nodes are "start", "end", (camera, piece, "in") and (camera, piece, "out"). Each copy of a
    camera is an arc from in to out, with `capacity` 1 and its lifetime as `weight`. A camera's
    pieces share its copies. The other arcs have no limit.
    """
    if method not in ("robust", "enhancing"):
        raise ValueError(f'method is {method!r}; choose "robust" or "enhancing"')
    graph: networkx.MultiDiGraph[Any] = need(
        "networkx", "networkx", "auxiliary_graph"
    ).MultiDiGraph()
    pieces, lifetimes = problem_of(network)
    if method == "enhancing":
        pieces, counts, first, weights = copies_of(pieces, lifetimes)
    else:
        counts, weights = (lifetimes > 0).astype(np.int64), lifetimes
        first = np.arange(len(lifetimes))

    graph.add_nodes_from(["start", "end"])
    names: list[tuple[int, int]] = []
    named = [0] * len(lifetimes)
    for camera in pieces.owner.tolist():
        names.append(name := (camera, named[camera]))
        named[camera] += 1
        graph.add_nodes_from([(*name, "in"), (*name, "out")])
        for weight in weights[first[camera] : first[camera] + counts[camera]].tolist():
            graph.add_edge((*name, "in"), (*name, "out"), capacity=1, weight=weight)
    graph.add_edges_from(("start", (*names[piece], "in")) for piece in np.unique(pieces.start))
    graph.add_edges_from(((*names[piece], "out"), "end") for piece in np.unique(pieces.end))
    for a, b in pieces.edges().tolist():
        graph.add_edge((*names[a], "out"), (*names[b], "in"))
        graph.add_edge((*names[b], "out"), (*names[a], "in"))
    return graph
