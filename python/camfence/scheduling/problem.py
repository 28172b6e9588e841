"""A network or a graph, as the methods see either."""

from __future__ import annotations

import numpy as np

from camfence._arrays import Floats
from camfence._core import Ledger
from camfence.coverage.graph import Graph
from camfence.coverage.network import Network
from camfence.coverage.piece_graph import PieceGraph
from camfence.model.cameras import Cameras
from camfence.model.power import Power


def problem_of(source: Network | Graph) -> tuple[PieceGraph, Floats]:
    """The piece graph, and each camera's lifetime."""
    if isinstance(source, Network):
        return source._piece_graph, np.ascontiguousarray(source.cameras.lifetime)
    if not isinstance(source, Graph):
        raise TypeError(f"cannot schedule a {type(source).__name__}; give a Network or a Graph")
    owner, no_twins = np.arange(len(source), dtype=np.int32), np.empty((0, 2), dtype=np.int32)
    piece_graph = PieceGraph(owner, source._graph, source.start, source.end, no_twins, False, 0)
    return piece_graph, source.lifetimes


def ledger_of(source: Network | Graph | Cameras, power: Power) -> Ledger:
    """The batteries at time 0. This is the one place where cameras and costs enter a ledger."""
    source = source.cameras if isinstance(source, Network) else source
    lifetimes = source.lifetimes if isinstance(source, Graph) else source.lifetime
    return Ledger(np.ascontiguousarray(lifetimes), *power)


def usable(ledger: Ledger) -> Floats:
    """How long each camera can serve from the ledger's present; 0 if not for a single shift."""
    return np.where(ledger.can_serve(), ledger.endurances(), 0.0)
