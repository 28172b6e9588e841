"""Obstacles as the core reads them: the prisms that hide ground, and the solids that close it."""

from __future__ import annotations

import numpy as np
import shapely

from camfence import _core
from camfence._arrays import Floats, Shapes
from camfence._tolerances import SOLID_GROWTH
from camfence.footprints.loops import area_within, loops_of, polygons_in
from camfence.model.obstacles import Obstacles


def prisms(obstacles: Obstacles) -> _core.Obstacles:
    """Each polygon, and each straight stretch of a line."""
    parts, source = obstacles._parts
    hides = obstacles.height[source] > 0
    wide = shapely.get_dimensions(parts) == 2
    polygons, lines = np.flatnonzero(hides & wide), np.flatnonzero(hides & ~wide)
    points, offsets, owner = loops_of(parts[polygons], np.arange(len(polygons))).arrays()
    corners, line = shapely.get_coordinates(parts[lines], return_index=True)
    starts = np.flatnonzero(line[1:] == line[:-1])
    walls = np.arange(len(starts), dtype=np.int32)
    outlines = _core.Outlines(
        np.vstack([points, corners[np.column_stack([starts, starts + 1]).ravel()]]),
        np.concatenate([offsets, offsets[-1] + 2 * (walls + 1)]),
        np.concatenate([owner, len(polygons) + walls]),
    )
    whose = source[np.concatenate([polygons, lines[line[starts]]])]
    return _core.Obstacles(outlines, obstacles.height[whose], obstacles.solid[whose])


def solids(obstacles: Obstacles, edges: Floats) -> Shapes:
    """The solid ground within a boundary, as polygons that lie apart. Walls get a hair's width."""
    parts, source = obstacles._parts
    site = area_within(edges)
    parts = parts[obstacles.solid[source]]
    parts = parts[shapely.dwithin(site, parts, SOLID_GROWTH)]
    grown = shapely.buffer(
        parts, SOLID_GROWTH, cap_style="square", join_style="mitre", mitre_limit=2
    )
    whole = polygons_in(shapely.disjoint_subset_union_all(grown))[0]
    over = ~shapely.contains_properly(site, whole)
    whole[over] = shapely.intersection(whole[over], site)
    return polygons_in(whole)[0]
