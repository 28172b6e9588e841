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
    is_inset = aims.position_error.any() or (ground.target.speed and aims.trigger.any())
    if may_err or ground.has_obstacles or is_inset:
        return VisibilityPolygons(ground, aims)
    return Sectors(ground, aims)
