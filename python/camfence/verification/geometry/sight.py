"""Footprints on terrain: the squares round the lattice points that a camera sees.

A sight line is tested exactly. Between two lines of cell centres the bilinear ground under it is
a parabola, which three samples fix. A point must be seen from each of a sample of the places where
the camera may stand. Erosion then takes the points near a lattice cell that is not wholly seen.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
import shapely
from scipy import ndimage
from shapely.geometry.base import BaseGeometry

from camfence._arrays import Floats, Ints, Mask, Shapes
from camfence._tolerances import LEAST_DIVISOR, ON_CENTRES, VERIFIER_MARGIN
from camfence._tolerances import VERIFIER_SIGHT_SLACK as SLACK
from camfence.model.mounting import Mounting
from camfence.model.obstacles import Obstacles
from camfence.verification.geometry.screens import Screens
from camfence.verification.geometry.squares import outline

if TYPE_CHECKING:
    from camfence.coverage.network import Network

_BATCH = 20_000
"""Sight lines followed together: enough to keep numpy busy, few enough to stay in cache."""
_STEPS = np.array([(1, 0), (-1, 0), (0, 1), (0, -1)])


class Sight:
    """What the cameras of a network on terrain see."""

    def __init__(
        self,
        network: Network,
        mounted: Mounting,
        fov: Floats,
        erosions: Floats,
        ends: Sequence[BaseGeometry],
        solids: Shapes,
    ) -> None:
        """`fov` allows for the error in heading. `ends` are those of a strip."""
        assert network.terrain is not None
        assert network.resolution is not None
        self._network, self._terrain = network, network.terrain
        self._ends, self._solids = shapely.STRtree([*ends, *solids]), shapely.STRtree(solids)
        self._mounted, self._fov, self._erosions = mounted, fov, erosions
        self._obstacles = network.obstacles or Obstacles([])
        self._tree = shapely.STRtree(self._obstacles.shapes)
        self._step = network.resolution

    def polygons(self, indices: Ints, boxes: Floats) -> Shapes:
        shapes = np.empty(len(indices), dtype=object)
        waiting: list[tuple[int, Ints, Floats]] = []
        count = 0
        for at, (camera, box) in enumerate(zip(indices, boxes, strict=True)):
            points, lines = self._candidates(camera, box)
            waiting.append((at, points, lines))
            count += len(points)
            if count < _BATCH and at < len(indices) - 1:
                continue
            lines = np.hstack([item[2] for item in waiting])
            batches = np.array_split(lines, count // _BATCH or 1, axis=1)
            clear = np.concatenate([self._clear(batch) for batch in batches])
            for slot, points, _ in waiting:
                seen = points[clear[: len(points)]]
                shapes[slot] = self._squares(self._eroded(seen, self._erosions[indices[slot]]))
                clear = clear[len(points) :]
            waiting, count = [], 0
        return shapes

    def _cells(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        """Column and row, whole at cell centres."""
        (west, _, _, north), (dx, dy) = self._terrain.bounds, self._terrain.cell_size
        return (x - west) / dx - 0.5, (north - y) / dy - 0.5

    def _ground(self, u: Floats, v: Floats) -> Floats:
        z = self._terrain.elevation
        rows, columns = z.shape
        u, v = np.clip(u, 0, columns - 1), np.clip(v, 0, rows - 1)
        # On a line of centres the next line has no weight, and must not spread its lack of data.
        left, top = (u + ON_CENTRES).astype(np.intp), (v + ON_CENTRES).astype(np.intp)
        u -= left
        v -= top
        right, down = u > ON_CENTRES, (v > ON_CENTRES) * columns
        flat, at = z.ravel(), top * columns + left
        upper, lower = flat[at], flat[at + down]
        upper += u * (flat[at + right] - upper)
        lower += u * (flat[at + down + right] - lower)
        height: Floats = upper + v * (lower - upper)
        return height

    def _candidates(self, camera: int, box: Floats) -> tuple[Ints, Floats]:
        """Lattice points that are seen if the ground is clear of one last sight line to each."""
        cameras, mounted, step = self._network.cameras, self._mounted, self._step
        centre = np.array([mounted.x[camera], mounted.y[camera]])
        error = mounted.position_error[camera]
        limits = np.add(np.reshape(self._terrain.bounds, (2, 2)), [[-SLACK], [SLACK]])
        eyes, screens = centre[None], None
        if error or self._obstacles:
            near = self._tree.query(shapely.Point(centre), "dwithin", cameras._reach[camera])
            screens = Screens(self._obstacles[near])
            eyes = screens.places(centre, error, cameras.height[camera], step)
        # Off the raster there is no ground to stand on.
        eyes = eyes[((eyes >= limits[0]) & (eyes <= limits[1])).all(axis=1)]
        points: Ints = np.empty((0, 2), dtype=np.int64)
        lines: Floats = np.empty((6, 0))
        if not len(eyes):
            return points, lines
        pad = erosion + 4 * step if (erosion := self._erosions[camera]) else step
        low = np.ceil(np.maximum(box[:2] - pad, limits[0]) / step).astype(np.int64)
        high = np.floor(np.minimum(box[2:] + pad, limits[1]) / step).astype(np.int64)
        points = np.column_stack([a.ravel() for a in np.meshgrid(*map(np.arange, low, high + 1))])
        for nth, eye in enumerate(eyes):
            points, lines = self._in_view(
                camera, eye, points[self._clear(lines)] if nth else points
            )
            if screens:
                clear = self._over(screens, eye, points, lines)
                points, lines = points[clear], lines[:, clear]
        return points, lines

    def _over(self, screens: Screens, eye: Floats, points: Ints, lines: Floats) -> Mask:
        """Which lines pass over the obstacles. Lowered by a top, a line must clear the ground."""
        clear = np.ones(len(points), dtype=bool)
        for top, which, ends in screens.stretches(eye, points.astype(float) * self._step):
            if top < np.inf:
                start, change = lines[:3, which], lines[3:, which]
                lowered = np.vstack([start + ends[0] * change, (ends[1] - ends[0]) * change])
                lowered[2] -= top
                above = lowered[2] - self._ground(lowered[0], lowered[1]) >= -SLACK
                which = which[~(above & self._clear(lowered))]
            clear[which] = False
        return clear

    def _in_view(self, camera: int, eye: Floats, points: Ints) -> tuple[Ints, Floats]:
        """The lattice points within range, fov and angles, and the sight lines to them."""
        cameras, target, step = self._network.cameras, self._network.target, self._step
        (i, j), x, y = points.T, eye[:1], eye[1:]
        east, north = i * step - x, j * step - y
        distance = np.hypot(east, north)
        heading, half = np.radians([cameras.heading[camera] % 360, self._fov[camera] / 2])
        ahead = east * np.sin(heading) + north * np.cos(heading)
        aside = np.abs(east * np.cos(heading) - north * np.sin(heading))
        near = distance <= cameras._reach[camera] + SLACK
        near &= (np.arctan2(aside, ahead) - half) * distance <= SLACK
        i, j, distance = i[near], j[near], distance[near]

        u, v = self._cells(i * step, j * step)
        u0, v0 = self._cells(x, y)
        lens = self._ground(u0, v0) + cameras.height[camera]
        crown = self._ground(u, v) + target.height
        chin = crown - target.face
        lowest, highest = np.radians([cameras.min_angle[camera], cameras.max_angle[camera]])
        good = (lens - crown) * np.cos(lowest) >= distance * np.sin(lowest) - SLACK
        good &= (lens - chin) * np.cos(highest) <= distance * np.sin(highest) + SLACK
        lines = np.array(np.broadcast_arrays(u0, v0, lens, u - u0, v - v0, chin - lens))
        return np.column_stack([i, j])[good], lines[:, good]

    def _clear(self, lines: Floats) -> Mask:
        """Which lines, each a column of u, v, z and their changes, stay above ground with data."""
        clear = np.zeros(lines.shape[1], dtype=bool)
        which = np.arange(len(clear))
        stride = 1 / np.maximum(np.abs(lines[3:5]), LEAST_DIVISOR)
        crossing = stride * np.where(lines[3:5] > 0, -lines[:2] % 1, lines[:2] % 1)
        crossing[lines[3:5] == 0] = 2
        t, before = np.zeros(len(clear)), lines[2] - self._ground(lines[0], lines[1])
        while len(which):
            u, v, z, du, dv, dz = lines
            stop = np.minimum(np.minimum(crossing[0], crossing[1]), 1)
            middle, after = (
                z + at * dz - self._ground(u + at * du, v + at * dv)
                for at in ((t + stop) / 2, stop)
            )
            curve = 2 * (before + after) - 4 * middle
            slope = after - before - curve
            dips = (slope < 0) & (-slope < 2 * curve) & (4 * curve * (before + SLACK) < slope**2)
            good = (after >= -SLACK) & (middle >= -SLACK) & ~dips
            clear[which[good & (stop == 1)]] = True
            crossing += stride * (crossing <= stop)
            t, before = stop, after
            going = good & (stop < 1)
            if not going.all():
                keep = np.flatnonzero(going)
                which, t, before = which[keep], t[keep], before[keep]
                lines, stride, crossing = (a.take(keep, axis=1) for a in (lines, stride, crossing))
        return clear

    def _eroded(self, points: Ints, erosion: float) -> Ints:
        """The points that are `erosion` or more from every cell by which one can leave the view."""
        if not erosion or not len(points):
            return points
        origin = points.min(axis=0) - 1
        seen = np.zeros(points.max(axis=0) - origin + 2, dtype=bool)
        seen[tuple((points - origin).T)] = True
        beyond = points[:, None] + _STEPS
        last, way = np.nonzero(~seen[tuple(np.moveaxis(beyond - origin, 2, 0))])
        exits = beyond[last, way]
        steps = shapely.linestrings(np.stack([points[last], exits], axis=1) * self._step)
        exits = np.delete(exits, self._solids.query(steps, "dwithin", VERIFIER_MARGIN)[0], axis=0)
        if not len(exits):
            return points
        corners = np.zeros_like(seen)
        corners[tuple((exits - origin).T)] = True
        corners = ndimage.binary_dilation(corners, np.ones((3, 3), dtype=bool))
        apart = np.asarray(ndimage.distance_transform_edt(~corners)) * self._step
        return np.compress(apart[tuple((points - origin).T)] >= erosion - SLACK, points, axis=0)

    def _squares(self, points: Ints) -> BaseGeometry:
        if not len(points):
            return shapely.Polygon()
        return outline(np.vstack([points, self._past_ends(points)]), self._step)

    def _past_ends(self, points: Ints) -> Ints:
        """Points of the site one step short of an end or solid reach it: the points beyond them."""
        step = self._step
        around = shapely.box(*(points.min(axis=0) - 2) * step, *(points.max(axis=0) + 2) * step)
        nearby = self._ends.geometries[self._ends.query(around, "intersects")]
        if not len(nearby):
            return points[:0]
        ends = shapely.GeometryCollection(list(nearby))
        apart = shapely.distance(ends, shapely.points(points * step))
        near = points[(apart > SLACK) & (apart <= step + SLACK)]
        near = near[shapely.intersects_xy(self._network.site.polygon, near * step)]
        beyond: Ints = (near[:, None] + _STEPS).reshape(-1, 2)
        edges = shapely.linestrings(np.stack([np.repeat(near, 4, axis=0), beyond], axis=1) * step)
        return beyond[shapely.dwithin(ends, edges, SLACK)]
