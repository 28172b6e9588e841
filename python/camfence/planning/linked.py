"""The pieces of many aims and of the solids, with their links."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from camfence._arrays import Floats, Indices, Ints, Mask
from camfence.footprints.base import Footprints
from camfence.model.sites import Ring

SOLID = -1


@dataclass(frozen=True, eq=False)
class Linked:
    """Pieces in the order of their aims: solids, old cameras, added ones, and then candidates.

    So a piece keeps its number when cameras are added or the candidates change, except on terrain:
    there a piece that no barrier needs is left out, and that depends on its neighbours.
    """

    footprints: Footprints
    aim: Ints
    links: Ints
    start: Indices
    end: Indices
    twins: Ints
    standing: int
    """How many aims are not candidates."""
    is_ring: bool

    @classmethod
    def of(cls, footprints: Footprints, edges: Floats, standing: int) -> Linked:
        is_ring = isinstance(footprints.ground.site, Ring)
        found = footprints.overlaps(edges, ring=is_ring)
        aim = np.where(found.aim == len(footprints.aims), SOLID, found.aim)
        order = np.argsort(aim, kind="stable")
        number = np.argsort(order).astype(np.int32)
        return cls(
            footprints,
            aim[order],
            number[found.links.reshape(-1, 2)],
            number[found.start],
            number[found.end],
            number[found.twins.reshape(-1, 2)],
            standing,
            is_ring,
        )

    def with_links(self, kept: Mask) -> Linked:
        return replace(self, links=np.compress(kept, self.links, axis=0))

    def without_candidates(self) -> Linked:
        count = int(np.searchsorted(self.aim, self.standing))
        return replace(
            self,
            aim=self.aim[:count],
            links=self.links[self.links.max(axis=1) < count],
            start=self.start[self.start < count],
            end=self.end[self.end < count],
            twins=self.twins[self.twins.max(axis=1) < count],
        )

    @property
    def centres(self) -> Floats:
        """Roughly the middle of each piece's footprint. A solid has NaN."""
        aims = self.footprints.aims
        ahead = self.footprints.reach * 0.55 * np.cos(np.radians(aims.fov / 4)) ** 2
        turn = np.radians(aims.heading)
        xy = np.column_stack([aims.x + ahead * np.sin(turn), aims.y + ahead * np.cos(turn)])
        return np.vstack([xy, [np.nan, np.nan]])[self.aim]
