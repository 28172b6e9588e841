"""The way across a site that has no barrier.

The route takes the widest gap and keeps clear of the footprints. Among many thousands of cameras it
is sought first where they are fewest, and a wider gap may lie elsewhere.

The planner is stricter than the verifier. Where a gap falls between the two, there is no schedule,
and `unseen_route` passes between the planner's footprints instead: such a route is unseen only to
the planner's precision.
"""

from __future__ import annotations

from functools import partial

import numpy as np
import shapely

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
    crowd = np.array([len(members) for members in tiling.members])
    order = np.argsort(crowd / shapely.area(tiling.tiles), kind="stable")
    # A gap may straddle a border, so each tile brings its neighbours.
    rank = np.full(len(order), len(order))
    np.minimum.at(rank, tiling.borders[:, 0], np.argsort(order)[tiling.borders[:, 1]])
    order = np.argsort(rank, kind="stable")
    load, budget, done = np.cumsum(crowd[order]), _FIRST_CAMERAS, 0

    def tick(before: int, at: int, _: int) -> None:
        if progress:
            progress("seeking an unseen route", before + at, len(order))

    route = None
    while route is None and done < len(order):
        count = int(np.searchsorted(load, budget)) + 1
        free = tiling.free_space(awake, order[:count], partial(tick, done))
        if free.crossing.any():
            route = frozen(walk(footprints, free, free.crossing, None, None))
        budget, done = 2 * budget, count
    tick(len(order), 0, 0)
    return route
