"""Footprints on flat ground among obstacles, with errors in position, or eroded: polygons.

cpp/include/camfence/visibility.hpp says what they hold.
"""

from __future__ import annotations

from functools import cached_property

import numpy as np

from camfence import _core
from camfence._arrays import Floats, Ints
from camfence._host import threads
from camfence._tolerances import POLYGON_LOSS, POLYGON_SAG
from camfence.footprints.aims import Aims
from camfence.footprints.base import MAX_LINKS, Footprints, Overlaps
from camfence.footprints.sectors import radii, sector_table
from camfence.model.boundary import boundary


class VisibilityPolygons(Footprints):
    _growth = 0.0
    """Metres by which every footprint is made larger than it is."""

    def overlaps(self, edges: Floats, *, ring: bool, max_links: int = MAX_LINKS) -> Overlaps:
        order = self._along_site()
        seen, solids = (
            self._polygons(edges, self.aims[order], POLYGON_SAG),
            self.ground.solids_within(edges),
        )
        place, *rest = seen.coverage(edges, solids, len(order), ring, max_links, threads())
        return Overlaps(np.append(order, len(order)).astype(np.int32)[place], *rest)

    def outlines(self, sag: float, rows: Ints | None = None) -> _core.Outlines:
        aims = self.aims if rows is None else self.aims[rows]
        return self._polygons(boundary(self.ground.site), aims, sag).outlines()

    def from_outside(self) -> Footprints:
        grown = VisibilityPolygons(self.ground, self.aims)
        grown._growth = POLYGON_LOSS
        return grown

    @cached_property
    def reach(self) -> Floats:
        inset = self.aims.position_error + self.erosion
        return np.maximum(radii(self.aims, self.ground.target)[1] - inset, 0)

    def _along_site(self) -> Ints:
        """The aims, roughly in order along the site, so that neighbours share the cache."""
        west, south, east, north = self.ground.site.bounds
        wide = east - west >= north - south
        at, low, high = (self.aims.x, west, east) if wide else (self.aims.y, south, north)
        step = ((at - low) * (65535 / (high - low))).clip(0, 65535).astype(np.uint16)
        return np.argsort(step, kind="stable")

    def _polygons(self, edges: Floats, aims: Aims, sag: float) -> _core.Polygons:
        target = self.ground.target
        erosion = target._erosion(aims.trigger)
        table = np.vstack([sector_table(aims, target), aims.height, aims.position_error, erosion])
        if self._growth:
            inner, outer, _, error, erosion = table[4:]
            outer[outer > 0] += self._growth
            for inwards in inner, error, erosion:
                np.maximum(inwards - self._growth, 0, out=inwards)
        chin = target.height - target.face
        return _core.visibility_polygons(edges, table, chin, self.ground.prisms, sag, threads())
