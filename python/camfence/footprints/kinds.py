"""Which kind of footprint some aims have."""

from __future__ import annotations

from camfence.footprints.aims import Aims
from camfence.footprints.base import Footprints
from camfence.footprints.ground import Ground
from camfence.footprints.polygons import VisibilityPolygons
from camfence.footprints.sectors import Sectors


def footprints_of(ground: Ground, aims: Aims) -> Footprints:
    if ground.terrain is not None:
        from camfence.footprints.viewsheds import Viewsheds

        return Viewsheds(ground, aims)
    if ground.has_obstacles or aims.position_error.any():
        return VisibilityPolygons(ground, aims)
    return Sectors(ground, aims)
