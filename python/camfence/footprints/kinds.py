"""Which kind of footprint some aims have.

To add a kind:

1. Subclass `Footprints` in a new module of `footprints/`; `polygons.py` is the nearest model.
   - `outlines` returns loops, for the breach-free sweep. Pictures, maps and `network.footprints()`
     get their polygons from them. `loops.py` converts to and from shapely.
   - `overlaps` returns the pieces, their links, and which pieces touch the site's start and end,
     for the flow. It lists the solid obstacles, from `ground.solids_within`, as pieces too. The
     core's `polygons.hpp` links polygons of any shape, but Python gets a `_core.Polygons` only from
     `visibility_polygons`: add a maker in `cpp/bindings/visibility.cpp` and `_core.pyi`.
   - Allow for the aims' `position_error`, the obstacles' shadows and the `erosion`, or refuse them.
     No later step does that.
   - Override `reach` and `boxes` if a footprint can leave its aim's `range` and `fov`. Override
     `from_outside` if its outline is drawn smaller than it is, since a bound needs one that is no
     smaller.
2. Choose it in `footprints_of`, in `footprints/kinds.py`. What decides that is a field of `Ground`
   and an argument of `Network`, or a camera field that is also a column of `Aims`, in
   `footprints/aims.py`. An argument needs a default for old pickles, and its key goes in
   `io/project/keys.py`. Hand it on wherever a `Network` is rebuilt: `Network.replace`,
   `io/schedules/conditions.py` and `planning/`.
3. Give the verifier its own version, in `verification/geometry/`, and choose it in
   `verification/footprints.py`. Have `Proofs.of` and `crossing.is_exact` decline it. Until then,
   `verify` checks the plan against sectors.
4. Have `place` and `aim` refuse it, or extend them. They link through `footprints_of`, but their
   proposals and bounds assume sectors: see `placing/bridging/ground.py`,
   `placing/sampled/sampler.py` and `aiming/bound.py`.
5. Test it in `tests/footprints/`, against an oracle that shares no code with the planner or the
   verifier.
"""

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
