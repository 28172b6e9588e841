"""The way across a site that has no barrier.

The route takes the widest gap and keeps clear of the footprints. Among many thousands of cameras it
is sought first where they are fewest, and a wider gap may lie elsewhere.

The planner is stricter than the verifier. Where a gap falls between the two, there is no schedule,
and `unseen_route` passes between the planner's footprints instead: such a route is unseen only to
the planner's precision.
"""

from __future__ import annotations

from camfence._arrays import Floats, Ints, frozen
from camfence._host import Progress
from camfence.verification.footprints import Footprints
from camfence.verification.tiling import Tiling
from camfence.verification.walks import walk

_FIRST_CAMERAS = 4_000
"""The search starts with the tiles that hold about this many cameras."""


def route_across(footprints: Footprints, awake: Ints, progress: Progress | None) -> Floats | None:
    """(x, y) points from entry to exit that no awake camera sees, or None."""
    tiling = Tiling(footprints, awake)

    def tick(done: int) -> None:
        if progress:
            progress("seeking an unseen route", done, len(tiling.tiles))

    route = None
    for tiles in tiling.emptiest(_FIRST_CAMERAS):
        free = tiling.from_entry(awake, tiles, tick)
        if free.crossing.any():
            route = frozen(walk(footprints, free, free.crossing, None, None))
            break
    tick(len(tiling.tiles))
    return route
