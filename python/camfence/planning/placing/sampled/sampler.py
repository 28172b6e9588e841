"""Where new cameras may stand, and seeded samples of aims there.

A *pose* is a row of x, y, heading and margin. Its footprint is taken that many metres smaller than
it is, so a chain of poses overlaps by their margins at least.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.spatial import KDTree

from camfence._arrays import Floats, Shapes, ragged
from camfence._tolerances import ON_OUTLINE, STAND_OFF
from camfence.footprints.aims import Aims
from camfence.footprints.ground import Ground
from camfence.footprints.kinds import footprints_of
from camfence.footprints.sectors import radii
from camfence.model.obstacles import _single
from camfence.model.sites import Strip
from camfence.model.target import Target
from camfence.planning.placing.problem import Problem

NO_POSES = np.empty((0, 4))

_SPREAD_FREELY = 40_000
"""Poses in a first sample, past which it keeps to a corridor."""
_PHASES = 2
"""Rows of poses laid along one route, each a part of a span after the last."""
_EXACT_PAIRS = 8_000_000
"""Pairs of point spots within two ranges, up to which every spot is tried at once."""


class Sampler:
    def __init__(self, problem: Problem) -> None:
        network, aim = problem.network, Aims.of(problem.model)
        self._random = np.random.default_rng(0)
        self._site, self.fov = network.site, float(aim.fov[0])
        flat = network.terrain is None
        outer = float((radii(aim, network.target)[1] if flat else aim.range)[0])
        self.reach = outer
        site = network.site.polygon
        if problem.spots is None:  # set in, so that rounding leaves a camera in the site
            parts = _single(np.array([site.buffer(-ON_OUTLINE, join_style="mitre")]))[0]
        else:
            parts = _single(problem.spots)[0]
            shapely.prepare(near := site.buffer(1.01 * outer))
            parts = parts[shapely.intersects(near, parts)]
            over = ~shapely.contains(near, parts)
            parts[over] = shapely.intersection(parts[over], near)
            parts = _single(parts)[0]
        self._parts, kind = parts, shapely.get_dimensions(parts)
        self.is_finite = not kind.any()
        self._ground = shapely.union_all(parts[kind == 2])
        shapely.prepare(self._ground)
        lines = np.concatenate([parts[kind == 1], shapely.get_rings(parts[kind == 2])])
        self._edges = shapely.STRtree(np.concatenate([parts[kind == 0], _segments(lines)]))
        obstacles = network.obstacles
        self._obstacles = shapely.STRtree([] if obstacles is None else obstacles._parts[0])
        self._clearance = 2 * ON_OUTLINE if problem.spots is not None else 5 * STAND_OFF
        points = shapely.get_coordinates(parts[kind == 0])
        self.points = self._outdoors(np.unique(points, axis=0))
        west, south, east, north = shapely.total_bounds([*parts, site])
        self.scale = min(outer, math.hypot(east - west, north - south))
        """The reach, as far as it matters on this site."""
        self._chords = _chords(aim, network.target, self.scale) if outer else np.empty((0, 2))

    @property
    def can_try_all(self) -> bool:
        """Whether the spots are points, and few enough to link them all."""
        if not self.is_finite or not len(self.points):
            return False
        tree = KDTree(self.points)
        return bool(tree.count_neighbors(tree, 2 * self.reach) <= _EXACT_PAIRS)

    def on_every_point(self) -> Floats:
        return np.column_stack([self.points, np.zeros((len(self.points), 2))])

    def spread(self, guide: Floats) -> Floats:
        """A thin sample of all the ground. If that is vast, only near `guide`, or near the exit."""
        headings = math.ceil(min(540 / self.fov, 12)) if self.fov < 360 else 1
        step, parts = self.scale / (2 if headings > 1 else 4), self._parts
        parts = parts[shapely.get_dimensions(parts) > 0]
        if shapely.area(parts).sum() / step**2 * headings > _SPREAD_FREELY:
            if len(guide):
                band = shapely.union_all(shapely.buffer(shapely.points(guide[:, :2]), 3 * step, 2))
            else:
                band = shapely.LineString(self._site.exit).buffer(6 * step, quad_segs=2)
            parts = _single(shapely.intersection(parts, band))[0]
        kind = shapely.get_dimensions(parts)
        triangles = shapely.get_parts(shapely.constrained_delaunay_triangles(parts[kind == 2]))
        lines = _segments(np.concatenate([parts[kind == 1], shapely.get_rings(parts[kind == 2])]))
        on_lines = headings / step * (0.25 if (kind == 2).all() else 2)
        first = np.unique(np.floor(self.points / step * 2), axis=0, return_index=True)[1]
        points = np.repeat(self.points[first], 2 * headings if headings > 1 else 1, axis=0)
        xy = np.vstack(
            [
                self._within(triangles, 4, shapely.area(triangles) * headings / step**2),
                self._within(lines, 2, shapely.length(lines) * on_lines),
                points,
            ]
        )
        return self.allowed(np.vstack([self._turned(xy), guide]))

    def around(self, centres: Floats, count: int) -> Floats:
        """Poses that may see the ground near some points."""
        at = centres[self._random.integers(len(centres), size=count)]
        return self.allowed(self._turned(at + self._random.normal(0, self.scale * 0.7, (count, 2))))

    def nudged(self, poses: Floats, each: int, size: float) -> Floats:
        """Poses up to some `size` of the reach from the given ones, with margins old and new."""
        poses = np.repeat(poses, each, axis=0)
        step = size * 0.1 ** self._random.random((len(poses), 1))
        noise = self._random.normal(size=poses.shape) * step
        poses = poses + noise * [self.scale, self.scale, 60 * (self.fov < 360), self.scale / 4]
        poses[:, 3] = poses[:, 3].clip(0, self.scale / 4)
        return self.allowed(poses)

    def along(self, route: Floats, wanted: Floats, tries: int) -> Floats:
        """Rows of poses laid end to end along a route pulled taut, where it passes `wanted` points.

        That is how the slack of many overlaps adds up to a camera saved.
        """
        random, rows, near = self._random, [], KDTree(wanted)
        path = shapely.LineString(np.vstack([route[:1], route]))
        for _ in range(tries):
            middle, chord = self._chords[int(len(self._chords) * random.random() ** 3)]
            span = abs(chord) * (1 - 0.15 * 0.02 ** random.random())
            slack = 4 * self.scale * 0.03 ** random.random()
            taut = shapely.get_coordinates(path.simplify(slack))
            line = taut[:, 0] + 1j * taut[:, 1]
            ways = np.exp(1j * np.angle([line[0] - line[1], line[-1] - line[-2]]))
            if line[0] == line[1]:
                ways = np.array([1, -1]) * np.exp(2j * np.pi * random.random())
            line = np.concatenate([line[:1] + span * ways[0], line, line[-1:] + span * ways[1]])
            run = np.append(0, np.cumsum(np.abs(np.diff(line))))
            at = np.arange(span * random.random() / _PHASES, run[-1] - span, span / _PHASES)
            behind, ahead = np.interp(at, run, line), np.interp(at + span, run, line)
            here = (behind + ahead) / 2
            facing = np.exp(1j * (np.angle(ahead - behind) - np.angle(chord)))
            stand = here - middle * facing
            heading = -np.angle(facing, deg=True) * (self.fov < 360)
            row = np.column_stack([stand.real, stand.imag, heading, np.zeros(len(at))])
            rows.append(row[near.query(np.column_stack([here.real, here.imag]))[0] < slack + span])
        return self.allowed(np.vstack(rows))

    def allowed(self, poses: Floats) -> Floats:
        """Each moved to the nearest spot, less those that are then in an obstacle."""
        if not len(self._parts):
            return NO_POSES
        poses = poses.copy()
        off = np.flatnonzero(~shapely.intersects_xy(self._ground, *poses[:, :2].T))
        points = shapely.points(poses[off, :2])
        ways = shapely.shortest_line(self._edges.geometries[self._edges.nearest(points)], points)
        poses[off, :2] = shapely.get_coordinates(ways)[::2]
        poses[:, 2] %= 360
        return np.unique(self._outdoors(poses), axis=0)

    def _outdoors(self, rows: Floats) -> Floats:
        inside = self._obstacles.query(shapely.points(rows[:, :2]), "dwithin", self._clearance)[0]
        return np.delete(rows, inside, axis=0)

    def _turned(self, xy: Floats) -> Floats:
        """Successive headings differ by the golden angle, so any few of them are well spread."""
        heading = (self._random.uniform(0, 360) + 137.508 * np.arange(len(xy))) * (self.fov < 360)
        return np.column_stack([xy, heading, np.zeros(len(xy))])

    def _within(self, simplices: Shapes, size: int, expected: Floats) -> Floats:
        """Random points in triangles or segments, which have `size` coordinates each."""
        corners = shapely.get_coordinates(simplices).reshape(-1, size, 2)[:, :3]
        which = ragged(np.diff(np.ceil(np.cumsum(expected)), prepend=0).astype(np.int64))[0]
        weights = self._random.dirichlet(np.ones(corners.shape[1]), len(which))
        points: Floats = (corners[which] * weights[:, :, None]).sum(axis=1)
        return points


def _segments(lines: Shapes) -> Shapes:
    corners, line = shapely.get_coordinates(lines, return_index=True)
    first = np.flatnonzero(line[1:] == line[:-1])
    return np.asarray(shapely.linestrings(corners[np.column_stack([first, first + 1])]))


def _chords(aim: Aims, target: Target, scale: float) -> NDArray[np.complex128]:
    """The long chords of a footprint on open ground, longest first, as rows of middle and vector.

    The camera is at 0 and faces north.
    """
    site = Strip.along([(-2 * scale, 0), (2 * scale, 0)], 4 * scale)
    aim = replace(aim, range=np.minimum(aim.range, scale))
    shape = footprints_of(Ground(site, target), aim).shapes(np.arange(1), scale / 500)[0]
    hull = shapely.get_coordinates(shape.convex_hull) @ np.array([1, 1j])
    if len(hull) < 2:  # it sees only on a slope
        hull = np.array([0, 1j * scale])
    a, b = (ends.ravel() for ends in np.meshgrid(hull, hull))
    order = np.argsort(-np.abs(b - a), kind="stable")
    chords = np.column_stack([(a + b) / 2, b - a])[order]
    chords = chords[np.abs(chords[:, 1]) >= 0.85 * np.abs(chords[0, 1])]
    first = np.unique(np.angle(chords[:, 1], deg=True) // 20, return_index=True)[1]
    return np.asarray(chords[np.sort(first)], dtype=np.complex128)
