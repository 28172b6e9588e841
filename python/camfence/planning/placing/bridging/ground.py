"""The ground that gaps keep to, and the shapes that they join."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import shapely

from camfence import _core
from camfence._arrays import Floats, Ints, Shapes
from camfence._tolerances import FOOTPRINT_SAG, GAP_SEAM, GROUND_GROWTH, POLYGON_SAG
from camfence.footprints.aims import Aims
from camfence.footprints.loops import edges_of, loops_of, polygons_in, reflex_corners
from camfence.footprints.obstacles import solids
from camfence.footprints.sectors import radii
from camfence.model.boundary import boundary
from camfence.model.sites import Strip
from camfence.planning.placing.problem import Problem

START, END = 0, 1
"""The first two shapes. On a ring they are the two sides of the seam."""

NOBODY = -1
"""The owner of an end or a solid."""


class Sector(NamedTuple):
    """The model's footprint on open ground is this annular sector, less `error` all round."""

    inner: float
    outer: float
    fov: float
    error: float

    @classmethod
    def of(cls, problem: Problem, *, is_flat: bool = True) -> Sector:
        """On slopes, the angles may allow any distance within range."""
        aim = Aims.of(problem.model)
        inner, outer = radii(aim, problem.network.target) if is_flat else (np.zeros(1), aim.range)
        inset = aim.position_error + problem.network.target._erosion(aim.trigger)
        return cls(*(float(v[0]) for v in (inner, outer, aim.fov, inset)))

    @property
    def span(self) -> float:
        return _core.span_of(*self)


class Pieces(NamedTuple):
    """The old cameras' pieces and the solids, as polygons."""

    shapes: Shapes
    owner: Ints
    sag: float

    @classmethod
    def of(cls, problem: Problem) -> Pieces:
        network, alive = problem.network, np.flatnonzero(problem.capacities > 0)
        sag = FOOTPRINT_SAG * (1 if len(alive) <= 2_000 else 4)  # finer arcs are slower
        sag = sag if len(alive) <= 20_000 else POLYGON_SAG
        shapes, owner = np.empty(0, dtype=object), alive
        if len(alive):
            shapes, row = polygons_in(network._footprints.shapes(alive, sag))
            owner = alive[row]
        if network.obstacles is not None and network.obstacles.solid.any():
            solid = solids(network.obstacles, boundary(network.site))
            shapes, owner = np.append(shapes, solid), np.append(owner, [NOBODY] * len(solid))
        return cls(shapes, owner.astype(np.int64), sag)


@dataclass(frozen=True, eq=False)
class Ground:
    """A polygon, and the shapes on it. A ring is cut along a seam, and so are the shapes."""

    area: shapely.Polygon
    shapes: Shapes
    owner: Ints
    seam: Floats | None
    """From the inside to the outside. The start is on its left."""

    @classmethod
    def of(cls, problem: Problem, area: shapely.Polygon, pieces: Pieces) -> Ground:
        site, shapes, owner, seam = problem.network.site, pieces.shapes, pieces.owner, None
        if isinstance(site, Strip):
            ends = np.array([site.start, site.end])
        else:
            seam = _seam(area, shapes)
            aside = GAP_SEAM * _unit(seam)[::-1] * [-1, 1]
            ends = np.array([seam + aside, seam - aside])
            longer = seam + GROUND_GROWTH * np.outer([-1, 1], _unit(seam))
            slit = shapely.Polygon(np.vstack([longer + aside, longer[::-1] - aside]))
            cut = shapely.intersects(slit, shapes)
            halves, source = polygons_in(shapely.difference(shapes[cut], slit))
            shapes = np.append(shapes[~cut], halves)
            owner = np.append(owner[~cut], owner[cut][source])
        shapes = np.append(np.asarray(shapely.linestrings(ends)), shapes)
        return cls(area, shapes, np.append([NOBODY] * 2, owner), seam)

    @cached_property
    def grown(self) -> shapely.Polygon:
        """A hair wider than the area, so that a way may run along its edge."""
        grown = self.area.buffer(GROUND_GROWTH, join_style="mitre")
        shapely.prepare(grown)
        return grown

    @cached_property
    def edges(self) -> Floats:
        return edges_of(self.grown)

    @cached_property
    def corners(self) -> Floats:
        return reflex_corners(self.area)

    def gaps(self, span: float, slack: float) -> _core.Gaps:
        outlines = _outlines(self.shapes)
        return _core.Gaps(self.edges, self.corners, self._wall(), outlines, span, slack)

    def legs(self, which: Ints, span: float) -> _core.Gaps:
        """For straight gaps among some shapes, which may cross the seam."""
        none = np.empty(0)
        return _core.Gaps(self.edges, none, none, _outlines(self.shapes[which]), span, 0)

    def _wall(self) -> Floats:
        """The seam, led on as far as it stays off the ground. A long one hides more at a glance."""
        if self.seam is None:
            return np.empty(0)
        tips = []
        for end, way in zip(self.seam, (-_unit(self.seam), _unit(self.seam)), strict=True):
            tips.append(end + 0.9 * _reach(end + 0.01 * way, way, self.area) * way + 0.01 * way)
        return np.array(tips)


def cross(a: Floats, b: Floats) -> Floats:
    product: Floats = a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]
    return product


def _unit(line: Floats) -> Floats:
    unit: Floats = (line[1] - line[0]) / math.dist(*line)
    return unit


def _outlines(shapes: Shapes) -> _core.Outlines:
    """Holes are left out: whatever lies in one can be reached only through the shape round it."""
    rings: Any = shapely.get_exterior_ring(shapes)
    is_line = shapely.is_missing(rings)
    if not is_line.any():
        return loops_of(shapely.polygons(rings), np.arange(len(shapes)))
    rings[is_line] = shapes[is_line]
    offsets = np.append(0, np.cumsum(shapely.get_num_coordinates(rings) - ~is_line))
    closing = (np.cumsum(shapely.get_num_coordinates(rings)) - 1)[~is_line]
    points = np.delete(shapely.get_coordinates(rings), closing, axis=0)
    return _core.Outlines(points, offsets, np.arange(len(shapes), dtype=np.int32))


def _reach(origin: Floats, way: Floats, shape: shapely.Geometry) -> float:
    """How far a ray goes before it meets a shape, or the shape's girth if it never does."""
    girth = shapely.length(shape)
    met = shapely.intersection(shapely.LineString([origin, origin + girth * way]), shape)
    return float(girth if met.is_empty else shapely.distance(shapely.Point(origin), met))


def _seam(area: shapely.Polygon, shapes: Shapes) -> Floats:
    """Outwards from a corner of the inside's hull, which the shortest loop is sure to pass."""
    hull = shapely.orient_polygons(area.interiors[0].convex_hull)
    at = shapely.get_coordinates(hull)[:-1]
    sides = np.roll(at, -1, axis=0) - at
    normals = sides[:, ::-1] * [1, -1] / np.hypot(*sides.T)[:, None]
    ways = 0.618 * normals + 0.382 * np.roll(normals, 1, axis=0)  # off any axis of symmetry
    ways /= np.hypot(*ways.T)[:, None]
    picked = np.unique(np.linspace(0, len(at) - 1, 48).astype(int))
    lengths = np.array([_reach(at[i], ways[i], area.exterior) for i in picked])
    seams = np.stack([at[picked], at[picked] + lengths[:, None] * ways[picked]], axis=1)
    met = shapely.STRtree(shapes).query(shapely.linestrings(seams), "intersects")[0]
    crowd = np.bincount(met, minlength=len(seams)) * (lengths < 2 * np.median(lengths))
    best: Floats = seams[np.lexsort([lengths, -crowd])[0]]
    return best
