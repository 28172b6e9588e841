"""What some cameras see of a site, and which of their footprints meet."""

from __future__ import annotations

from functools import cached_property

from camfence._arrays import Floats
from camfence.coverage.piece_graph import PieceGraph
from camfence.footprints.aims import Aims
from camfence.footprints.base import MAX_LINKS, Footprints, Overlaps
from camfence.footprints.ground import Ground
from camfence.footprints.kinds import footprints_of
from camfence.model.boundary import cut_open
from camfence.model.cameras import Cameras
from camfence.model.mounting import mounting
from camfence.model.sites import Ring


class Coverage:
    """It knows nothing of batteries or time, so networks that differ only in those share one."""

    def __init__(self, ground: Ground, cameras: Cameras) -> None:
        self.ground = ground
        self.mounting = mounting(cameras, ground.obstacles)
        self.footprints = footprints_of(ground, Aims.of(cameras, self.mounting))
        self.edges = cut_open(ground.site, cameras)
        """The site's boundary, with a ring cut open."""

    @cached_property
    def piece_graph(self) -> PieceGraph:
        overlaps, is_closed = overlaps_of(self.footprints, self.edges)
        # Each camera has one aim here, with its own number, so a piece's aim is its owner.
        return PieceGraph.of(*overlaps, isinstance(self.ground.site, Ring), is_closed=is_closed)


def overlaps_of(footprints: Footprints, edges: Floats) -> tuple[Overlaps, bool]:
    """Pieces and links with the solids contracted out, and whether solids alone close the site."""
    ring = isinstance(footprints.ground.site, Ring)
    overlaps = footprints.overlaps(edges, ring=ring, max_links=MAX_LINKS)
    if not footprints.ground.has_solids:
        return overlaps, False
    from camfence.coverage.solids import contracted

    return contracted(overlaps, len(footprints.aims), ring=ring)
