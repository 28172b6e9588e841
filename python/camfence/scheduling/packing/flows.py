"""The relaxation: a flow in which each piece has its camera's whole battery.

Its shifts may overdraw a camera that has several pieces, or miss themselves at a ring's seam.
"""

from __future__ import annotations

import numpy as np

from camfence._arrays import Floats, Indices, Offsets
from camfence._host import threads
from camfence.coverage.piece_graph import PieceGraph
from camfence.model.shifts import Shifts


def relaxation(piece_graph: PieceGraph, lifetimes: Floats, k: int) -> tuple[Shifts, float, Indices]:
    """The flow's shifts in cameras, its value, and its cut in pieces."""
    owner = piece_graph.owner
    paths, value, cut = piece_graph.graph.optimal(lifetimes.take(owner), k, threads())
    return paths.renamed(owner), value, cut


def integral_relaxation(piece_graph: PieceGraph, copies: Offsets) -> Shifts:
    """Barriers in cameras, each with the times that it counts in place of a duration."""
    return piece_graph.graph.disjoint(copies[piece_graph.owner]).renamed(piece_graph.owner)


def min_cut(piece_graph: PieceGraph, lifetimes: Floats, k: int) -> tuple[float, Indices]:
    """The flow's value, and its cut in pieces."""
    return piece_graph.graph.max_lifetime(lifetimes[piece_graph.owner], k)


def is_exact_on(piece_graph: PieceGraph, cameras: Indices) -> bool:
    """Whether the site is a strip, and each of these cameras has one piece."""
    is_broken = np.bincount(piece_graph.owner) > 1
    return not piece_graph.ring and not (is_broken.any() and is_broken.take(cameras).any())


def is_feasible(piece_graph: PieceGraph, relaxed: Shifts) -> bool:
    """Whether a flow's shifts are sure to need no repair."""
    return is_exact_on(piece_graph, relaxed.cameras)


def without_tail(relaxed: Shifts) -> Shifts:
    """Leave out a long tail of ever shorter shifts. A second flow covers their time in fewer."""
    keep = relaxed.durations * len(relaxed) >= 0.05 * relaxed.durations.sum()
    return relaxed if np.count_nonzero(~keep) <= 32 else relaxed.where(keep)
