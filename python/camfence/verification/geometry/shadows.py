"""The ground that obstacles hide on flat ground, from anywhere that a camera may stand.

A sight line is below an obstacle's top along one stretch of its length. So from a place c, a point
q of an outline hides c + k (q - c) for k in an interval. For one edge and a convex set of places
all that is convex: it is the hull of its corners. Every corner comes from a true place, so a shadow
errs inwards. Points are relative to the camera.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import shapely

from camfence._arrays import Floats, Shapes
from camfence._tolerances import (
    VERIFIER_ANGLE,
    VERIFIER_CLEARANCE,
    VERIFIER_LEVEL,
    VERIFIER_MARGIN,
    VERIFIER_SAG,
    VERIFIER_SEAL,
    VERIFIER_SLIVER,
)
from camfence.model.obstacles import Obstacles

_RIM = 1024
"""The most corners of the polygon within a disc of places."""


class Shadows:
    """The shadows of some obstacles, for a chin at one height."""

    def __init__(self, obstacles: Obstacles, chin: float) -> None:
        parts, source = obstacles._parts
        hides = obstacles.height[source] > 0
        self._parts, self._tops, self._chin = parts[hides], obstacles.height[source[hides]], chin
        self._tree, self._solid = shapely.STRtree(self._parts), obstacles.solid[source[hides]]

    def cast(self, at: Floats, height: float, error: float, reach: float) -> Shapes:
        """Polygons that together are what is hidden within `reach` of a camera."""
        # A disc that only touches a roof level with the lens must not reach into its seal.
        error = max(error - VERIFIER_CLEARANCE, error / 2)
        near = self._tree.query(shapely.Point(at), "dwithin", max(reach, error))
        near = near[self._tops[near] > min(height, self._chin + VERIFIER_LEVEL)]
        if not len(near):
            return np.empty(0, dtype=object)
        parts, tops = shapely.transform(self._parts[near], lambda xy: xy - at), self._tops[near]
        over_camera, over_chin = tops > height, tops > self._chin + VERIFIER_LEVEL
        with np.errstate(all="ignore"):
            level = np.abs((height - self._chin) / (height - tops))
        stretch = np.column_stack(
            [np.where(over_chin, 1, np.maximum(level, 1)), np.where(tops >= height, np.inf, level)]
        )
        bodies = grown(parts, VERIFIER_SEAL)
        shadows = [grown(parts[over_chin], 2 * VERIFIER_SEAL)]
        edges, whose = _edges(bodies)
        # A line that is low at the chin leaves by a far edge. One low at the lens enters by a near.
        edges[~over_chin[whose]] = edges[~over_chin[whose], ::-1]
        standing = False
        for places in _places(parts[over_camera], error):
            standing = True
            shadows.append(_swept(edges, stretch[whose], places, error, reach))
        if not standing:
            return np.array([shapely.Point(0, 0).buffer(2 * reach)])
        return np.concatenate(shadows)

    def fringes(self, at: Floats, shadows: Shapes, seen: shapely.Geometry, width: float) -> Shapes:
        """The ground from which a walk of `width` leads into shadow, as far as it is `seen`.

        Such a walk crosses the shadows' common outline, and never where that runs along a solid.
        """
        around = np.add(shapely.bounds(seen), [-width, -width, width, width])
        outline = shapely.union_all(shadows).boundary.intersection(shapely.box(*around))
        near = self._tree.query(shapely.box(*(around + np.tile(at, 2))))
        solids = shapely.transform(self._parts[near[self._solid[near]]], lambda xy: xy - at)
        outline = outline.difference(shapely.union_all(grown(solids, VERIFIER_MARGIN)))
        # GEOS smooths a line before it buffers it, so each edge is buffered by itself.
        corners, line = shapely.get_coordinates(shapely.get_parts(outline), return_index=True)
        first = np.flatnonzero(line[1:] == line[:-1])
        edges = np.asarray(shapely.linestrings(corners[np.column_stack([first, first + 1])]))
        steps = int(np.pi / 4 * np.sqrt(width / (2 * VERIFIER_SAG))) + 2
        edges = edges[shapely.dwithin(seen, edges, width)]
        return np.asarray(shapely.buffer(edges, width, quad_segs=steps))


def grown(shapes: Shapes, by: float) -> Shapes:
    """Polygons and lines, grown without rounding their corners."""
    return np.asarray(shapely.buffer(shapes, by, cap_style="square", join_style="mitre"))


def _edges(polygons: Shapes) -> tuple[Floats, np.ndarray]:
    """Each edge with its polygon on the left, and a little longer, so that shadows overlap."""
    parts, source = shapely.get_parts(shapely.orient_polygons(polygons), return_index=True)
    rings, part = shapely.get_rings(parts, return_index=True)
    corners, ring = shapely.get_coordinates(rings, return_index=True)
    first = np.flatnonzero((ring[1:] == ring[:-1]) & (corners[1:] != corners[:-1]).any(axis=1))
    extra = VERIFIER_SEAL * _unit(corners[first + 1] - corners[first])
    edges = np.stack([corners[first] - extra, corners[first + 1] + extra], axis=1)
    return edges, source[part[ring[first]]]


def _unit(ways: Floats) -> Floats:
    return np.asarray(ways / np.linalg.norm(ways, axis=-1, keepdims=True))


def _cross(a: Floats, b: Floats) -> Floats:
    return np.asarray(a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0])


def _circle(radius: float, count: int) -> Floats:
    turn = np.arange(count) * 2 * np.pi / count
    return np.asarray(radius * np.column_stack([np.cos(turn), np.sin(turn)]))


def _places(tall: Shapes, error: float) -> Iterator[Floats | None]:
    """The corners of each convex part of the disc outside `tall`. None is the whole disc."""
    tall = tall[shapely.dwithin(tall, shapely.Point(0, 0), error + VERIFIER_CLEARANCE)]
    if error <= VERIFIER_CLEARANCE or not len(tall):
        yield None
        return
    disc = shapely.Polygon(_circle(error, _RIM))
    stack = [disc.difference(shapely.union_all(grown(tall, VERIFIER_CLEARANCE)))]
    while stack:
        for part in shapely.get_parts(shapely.simplify(stack.pop(), VERIFIER_SLIVER)):
            if part.area < VERIFIER_SLIVER / 10_000:
                continue
            loops = shapely.get_rings(shapely.orient_polygons(part))
            rings = [shapely.get_coordinates(loop) for loop in loops]
            ways = [_unit(np.diff(ring, axis=0)) for ring in rings]
            corners, after = np.vstack([ring[:-1] for ring in rings]), np.vstack(ways)
            before = np.vstack([np.roll(way, 1, axis=0) for way in ways])
            at = np.argmin(turn := _cross(before, after))
            if turn[at] > -VERIFIER_ANGLE:
                yield corners
                continue
            # Halve the angle of the sharpest notch.
            along = 4 * error * _unit(before[at] + after[at])
            across = along[::-1] * [-1, 1]
            for side in (along, -along):
                half = corners[at] + np.array([across, across + side, side - across, -across])
                stack.append(part.intersection(shapely.Polygon(half)))


def _swept(
    edges: Floats, stretch: Floats, places: Floats | None, error: float, reach: float
) -> Shapes:
    """The shadow of each edge that has a place on its left."""
    along = _unit(edges[:, 1] - edges[:, 0])
    furthest = error if places is None else _cross(along[:, None], places).max(axis=1)
    facing = furthest > _cross(along, edges[:, 0])
    edges, (least, most) = edges[facing], stretch[facing].T
    if not len(edges):
        return np.empty(0, dtype=object)
    lines = shapely.linestrings(edges)
    if places is None:
        apart = shapely.distance(lines, shapely.Point(0, 0)) - error
    else:
        apart = shapely.distance(lines, shapely.Polygon(places))
    beyond = 1 + 1.1 * (reach + error) / np.maximum(apart, VERIFIER_CLEARANCE)
    tangents = _tangents(edges, places, error)
    # Between its two sides, a shadow with no end in reach owes nothing to the places.
    plain = (error == 0) | ((least == 1) & (most >= beyond) & (apart > 0))
    most = np.minimum(most, beyond)
    # A lens on the very edge of a top that is level with it looks out past that edge.
    casts = (least < most) & ((error > 0) | (apart > VERIFIER_CLEARANCE))
    shadows = []
    for simple, chosen in ((True, plain & casts), (False, ~plain & casts)):
        if not chosen.any():
            continue
        origins = tangents[chosen]
        if not simple:
            radius = error * (most[chosen].max() - 1)
            count = min(int(np.pi * np.sqrt(radius / (2 * VERIFIER_SAG))) + 8, _RIM)
            rim = _circle(error, count) if places is None else places
            origins = np.hstack([origins, np.broadcast_to(rim, (len(origins), *rim.shape))])
        ends = edges[chosen, :, None]
        corners = np.hstack(
            [
                ends + (k[chosen, None, None, None] - 1) * (ends - origins[:, None])
                for k in (least, most)
            ]
        )
        shadows.append(shapely.convex_hull(shapely.linestrings(corners.reshape(len(ends), -1, 2))))
    hulls: Shapes = np.concatenate([np.empty(0, dtype=object), *shadows])
    return np.compress(shapely.get_dimensions(hulls) == 2, hulls)


def _tangents(edges: Floats, places: Floats | None, error: float) -> Floats:
    """For each edge, the leftmost and rightmost places as seen from each of its two ends."""
    if error == 0:
        return np.zeros((len(edges), 1, 2))
    if places is None:
        bearing = np.arctan2(edges[..., 1], edges[..., 0])
        spread = np.arccos(error / np.maximum(np.linalg.norm(edges, axis=2), error))
        turn = np.hstack([bearing - spread, bearing + spread])
        return np.asarray(error * np.stack([np.cos(turn), np.sin(turn)], axis=2))
    ways, middle = places - edges[:, :, None], places.mean(axis=0) - edges[:, :, None]
    turn = np.arctan2(_cross(middle, ways), (middle * ways).sum(axis=3))
    return np.asarray(places[np.hstack([turn.argmin(axis=2), turn.argmax(axis=2)])])
