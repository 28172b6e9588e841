"""What every stage reads, and none changes."""

from __future__ import annotations

from camfence._arrays import Floats
from camfence._host import Progress
from camfence.coverage.piece_graph import PieceGraph


class Instance:
    """Shifts of k barriers are wanted on a piece graph. Lifetimes are per camera."""

    def __init__(
        self, piece_graph: PieceGraph, lifetimes: Floats, k: int, progress: Progress | None = None
    ) -> None:
        self.piece_graph, self.lifetimes, self.k = piece_graph, lifetimes, k
        self.progress = progress
        self.pieces = piece_graph.searches(len(lifetimes))

    def report(self, stage: str, done: int, total: int) -> None:
        if self.progress:
            self.progress(stage, done, total)
