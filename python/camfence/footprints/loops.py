"""Between the core's loops and shapely's polygons."""

from __future__ import annotations

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from camfence import _core
from camfence._arrays import Floats, Ints, Shapes


def enclosed(outlines: _core.Outlines, count: int) -> Shapes:
    """The ground within each of `count` owners' loops, by the even-odd rule."""
    points, offsets, owner = outlines.arrays()
    sizes = np.diff(offsets)
    wide = sizes > 2
    shapes = np.full(count, shapely.Polygon())
    if not wide.any():
        return shapes
    points, sizes, owner = points[np.repeat(wide, sizes)], sizes[wide], owner[wide]
    rings = shapely.linearrings(points, indices=np.repeat(np.arange(len(sizes)), sizes))
    # Most footprints are one loop round their holes, which needs no overlay.
    west, _, east, _ = shapely.bounds(rings).T
    order = np.lexsort((west - east, owner))
    shapely.polygons(np.asarray(rings)[order], indices=owner[order], out=shapes)
    tangled = ~shapely.is_valid(shapes)[owner]
    if not tangled.any():
        return shapes
    owner = owner[tangled]
    discs = valid(np.asarray(shapely.polygons(np.asarray(rings)[tangled])))
    nth = np.arange(len(owner)) - np.searchsorted(owner, owner)
    shapes[owner[nth == 0]] = discs[nth == 0]
    for turn in range(1, nth.max() + 1):
        whose = owner[nth == turn]
        shapes[whose] = shapely.symmetric_difference(shapes[whose], discs[nth == turn])
    return shapes


def valid(polygons: Shapes) -> Shapes:
    """The same array, with polygons that touch or cross themselves mended."""
    bad = ~shapely.is_valid(polygons)
    polygons[bad] = shapely.make_valid(polygons[bad], method="structure", keep_collapsed=False)
    # That quick way can leave a sliver across the outline.
    for at in np.flatnonzero(bad)[~shapely.is_valid(polygons[bad])]:
        parts = shapely.get_parts(shapely.make_valid(polygons[at]))
        polygons[at] = shapely.MultiPolygon(list(polygons_in(parts)[0]))
    return polygons


def loops_of(polygons: Shapes, owner: Ints) -> _core.Outlines:
    """Each polygon's outline and then its holes."""
    rings, polygon = shapely.get_rings(polygons, return_index=True)
    sizes = shapely.get_num_coordinates(rings)
    points = np.delete(shapely.get_coordinates(rings), np.cumsum(sizes) - 1, axis=0)
    offsets = np.concatenate([[0], np.cumsum(sizes - 1)]).astype(np.int64)
    return _core.Outlines(points, offsets, owner[polygon].astype(np.int32))


def edges_of(area: BaseGeometry) -> Floats:
    """The boundary of any polygons, in the rows that the core reads a site from."""
    loops = map(shapely.get_coordinates, shapely.get_rings(shapely.get_parts(area)))
    return np.vstack([np.c_[loop[:-1], loop[1:], np.zeros(len(loop) - 1)] for loop in loops])


def reflex_corners(area: BaseGeometry) -> Floats:
    """Each vertex that a shortest way within some polygons may bend at, between its neighbours."""
    found = []
    for ring in shapely.get_rings(shapely.get_parts(shapely.orient_polygons(area))):
        at = shapely.get_coordinates(shapely.remove_repeated_points(ring))[:-1]
        before, after = np.roll(at, 1, axis=0), np.roll(at, -1, axis=0)
        (east, north), (on_east, on_north) = (at - before).T, (after - at).T
        found.append(np.stack([before, at, after], 1)[east * on_north < north * on_east])
    return np.concatenate(found)


def area_within(edges: Floats) -> BaseGeometry:
    """The ground within a site's boundary. It is prepared, so threads must not share it."""
    lines = shapely.MultiLineString(edges[:, :4].reshape(-1, 2, 2).tolist())
    area = shapely.build_area(lines)
    shapely.prepare(area)
    return area


def polygons_in(shapes: Shapes | BaseGeometry) -> tuple[Shapes, Ints]:
    """The polygons in some results of clipping, and which result each is from."""
    parts, source = shapely.get_parts(shapes, return_index=True)
    wide = shapely.area(parts) > 0
    return parts[wide], source[wide]
