"""Footprints on open, flat ground: annular sectors, linked on their true arcs."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from camfence import _core
from camfence._arrays import Floats, Ints
from camfence._host import threads
from camfence._tolerances import LEAST_INNER_RADIUS
from camfence.footprints.aims import Aims
from camfence.footprints.base import MAX_LINKS, Footprints, Overlaps
from camfence.model.boundary import boundary
from camfence.model.cameras import Cameras
from camfence.model.target import Target


class Sectors(Footprints):
    def overlaps(self, edges: Floats, *, ring: bool, max_links: int = MAX_LINKS) -> Overlaps:
        table = sector_table(self.aims, self.ground.target)
        return Overlaps(*_core.find_overlaps(edges, table, ring, max_links, threads()))

    def outlines(self, sag: float, rows: Ints | None = None) -> _core.Outlines:
        table = sector_table(self.aims if rows is None else self.aims[rows], self.ground.target)
        return _core.trace_outlines(boundary(self.ground.site), table, sag, threads())

    @cached_property
    def reach(self) -> Floats:
        return radii(self.aims, self.ground.target)[1]


def radii(cameras: Cameras | Aims, target: Target) -> tuple[Floats, Floats]:
    """Each footprint's inner and outer radius. Both are 0 for a camera that sees nothing."""
    drop = cameras.height - target.height
    reach = cameras.range if isinstance(cameras, Aims) else cameras._reach
    inner, outer = np.zeros(len(cameras)), reach.copy()
    # Each of the two conditions reads distance * slope <= limit.
    for slope, limit in (
        (_tangent(cameras.min_angle), drop),
        (-_tangent(cameras.max_angle), -(drop + target.face)),
    ):
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            distance = limit / slope
        np.minimum(outer, distance, out=outer, where=slope > 0)
        np.maximum(inner, distance, out=inner, where=slope < 0)
        np.copyto(outer, 0, where=(slope == 0) & (limit < 0))
    inner[inner < LEAST_INNER_RADIUS] = 0
    blind = inner >= outer
    inner[blind] = outer[blind] = 0
    return inner, outer


def sector_table(aims: Aims, target: Target) -> Floats:
    """The footprints as the core reads them: rows of x, y, heading, fov, inner and outer."""
    return np.stack([aims.x, aims.y, aims.heading, aims.fov, *radii(aims, target)])


def _tangent(degrees: Floats) -> Floats:
    shared = degrees.strides == (0,)
    return np.tan(np.radians(degrees[:1] if shared else degrees))
