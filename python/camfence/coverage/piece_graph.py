"""The graph that schedulers run on, whose nodes are pieces of footprints.

A ring is cut open along a *seam*, a straight line from entry to exit where the cameras are many,
and a footprint that lies across the seam becomes a piece on either side. A barrier on a ring is a
cycle that crosses the seam an odd number of times. It may cross more than once, so the cut loses no
barrier.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from camfence import _core
from camfence._arrays import Indices
from camfence._host import threads


@dataclass(frozen=True, eq=False)
class PieceGraph:
    """Pieces and their links. A camera may own none, one or several pieces, in no fixed order."""

    owner: Indices
    """Each piece's camera."""
    graph: _core.Graph
    start: Indices
    end: Indices
    twins: Indices
    """On a ring, rows of (piece at the start, piece at the end) that join across the seam."""
    ring: bool
    link_count: int
    is_closed: bool = False
    """Whether solid obstacles alone close the site, so that a barrier needs no camera."""

    @classmethod
    def of(
        cls,
        owner: Indices,
        links: Indices,
        start: Indices,
        end: Indices,
        twins: Indices,
        ring: bool,
        *,
        is_closed: bool = False,
    ) -> PieceGraph:
        graph = _core.Graph(len(owner), links, start, end, threads())
        return cls(owner, graph, start, end, twins.reshape(-1, 2), ring, links.size // 2, is_closed)

    def searches(self, camera_count: int) -> _core.Pieces:
        """The core's searches for barriers on this graph."""
        return _core.Pieces(self.graph, camera_count, self.owner, self.twins, self.ring)

    def edges(self) -> Indices:
        """Each link once, as rows of two pieces."""
        return self.graph.edges()

    def camera_links(self) -> Indices:
        """Each pair of cameras with linked pieces once, as rows in ascending order."""
        low, high = np.sort(self.owner[self.edges()], axis=1).astype(np.int64).T
        keys = np.sort(low << 32 | high)
        keys = keys[np.diff(keys, prepend=-1) > 0]
        return np.column_stack([keys >> 32, keys & 0xFFFFFFFF]).astype(np.int32)

    def false_bridges(self) -> Indices:
        """The cameras that, as single nodes, would join what none of their pieces joins.

        A broken camera is none if one of its pieces meets all the pieces and ends that any does.
        """
        count = len(self.owner)
        a, b = self.edges().astype(np.int64).T
        piece = np.concatenate([a, b, self.start, self.end])
        ends = np.repeat([count, count + 1], [len(self.start), len(self.end)])
        met = np.concatenate([b, a, ends])
        broken = (np.bincount(self.owner) > 1)[self.owner[piece]]
        piece, met = np.divmod(np.unique(piece[broken] * (count + 2) + met[broken]), count + 2)
        pairs = np.unique(self.owner[piece].astype(np.int64) * (count + 2) + met)
        in_all = np.bincount(pairs // (count + 2))
        most = np.zeros_like(in_all)
        np.maximum.at(most, self.owner[piece], np.bincount(piece)[piece])
        return np.flatnonzero(most < in_all).astype(np.int32)

    @cached_property
    def is_plain(self) -> bool:
        """Whether a flow is exact here: the site is a strip, and no camera has two pieces."""
        return not (self.ring or self.is_closed) and bool(
            np.bincount(self.owner).max(initial=0) <= 1
        )
