"""Which kind of footprint some aims have."""

from __future__ import annotations

from camfence.footprints.aims import Aims
from camfence.footprints.base import Footprints
from camfence.footprints.ground import Ground
from camfence.footprints.polygons import VisibilityPolygons
from camfence.footprints.sectors import Sectors


def footprints_of(ground: Ground, aims: Aims, *, may_err: bool = False) -> Footprints:
    """With `may_err`, the kind allows for errors in position, even if these aims have none."""
    if ground.terrain is not None:
        from camfence.footprints.viewsheds import Viewsheds

        return Viewsheds(ground, aims)
    if may_err or ground.has_obstacles or aims.position_error.any():
        return VisibilityPolygons(ground, aims)
    return Sectors(ground, aims)
