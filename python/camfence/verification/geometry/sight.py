"""Footprints on terrain: the squares round the lattice points that a camera sees.

Compiled code tests each sight line exactly, and outlines the squares. A point must be seen from
each of a sample of the places where the camera may stand, and over the obstacles. Erosion then
takes the points near a lattice cell that is not wholly seen.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy import ndimage
from shapely.geometry.base import BaseGeometry

from camfence._arrays import Floats, Ints, Mask, Shapes
from camfence._core import VerifierGround, verifier_squares
from camfence._host import threads
from camfence._tolerances import VERIFIER_MARGIN
from camfence._tolerances import VERIFIER_SIGHT_SLACK as SLACK
from camfence.model.mounting import Mounting
from camfence.model.obstacles import Obstacles
from camfence.verification.geometry.compiled import multipolygons
from camfence.verification.geometry.screens import Screens, circles

if TYPE_CHECKING:
    from camfence.coverage.network import Network

_BATCH = 2_000_000
"""Lattice points that are tried together."""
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
        self._network, terrain = network, network.terrain
        west, _, _, north = terrain.bounds
        elevations = np.ascontiguousarray(terrain.elevation)
        self._ground = VerifierGround(elevations, west, north, *terrain.cell_size)
        self._limits = np.add(np.reshape(terrain.bounds, (2, 2)), [[-SLACK], [SLACK]])
        self._ends, self._solids = shapely.STRtree([*ends, *solids]), shapely.STRtree(solids)
        self._mounted, self._fov, self._erosions = mounted, fov, erosions
        self._obstacles = network.obstacles or Obstacles([])
        self._tree = shapely.STRtree(self._obstacles.shapes)
        self._step = network.resolution

    def polygons(self, indices: Ints, boxes: Floats) -> Shapes:
        """`boxes` hold the part of the site that each camera may see."""
        erosions, step = self._erosions[indices, None], self._step
        pad = np.where(erosions, erosions + 4 * step, step)
        low, high = self._limits
        boxes = np.hstack(
            [np.maximum(boxes[:, :2] - pad, low), np.minimum(boxes[:, 2:] + pad, high)]
        )
        work = np.cumsum(np.abs(boxes[:, 2:] - boxes[:, :2]).prod(axis=1)) / step**2
        batches = np.split(np.arange(len(indices)), np.flatnonzero(np.diff(work // _BATCH)) + 1)
        drawn = [self._drawn(indices[batch], boxes[batch]) for batch in batches if len(batch)]
        return np.concatenate([np.empty(0, dtype=object), *drawn])

    def _drawn(self, indices: Ints, boxes: Floats) -> Shapes:
        screens = self._screens(indices)
        eyes = self._eyes(indices, screens)
        seen = self._over_ground(indices, boxes, eyes)
        for at, near in screens.items():
            for eye in eyes[at]:
                seen[at] = seen[at][self._over(near, indices[at], eye, seen[at])]
        for at in np.flatnonzero(self._erosions[indices]).tolist():
            seen[at] = self._eroded(seen[at], self._erosions[indices[at]])
        around = shapely.box(*(boxes + 2 * self._step * np.array([-1, -1, 1, 1])).T)
        for at in np.unique(self._ends.query(around, "intersects")[0]):
            if len(seen[at]):
                seen[at] = np.vstack([seen[at], self._past_ends(seen[at])])
        return multipolygons(
            verifier_squares(*_joined(seen), self._step, VERIFIER_MARGIN, threads())
        )

    def _screens(self, indices: Ints) -> dict[int, Screens]:
        """The obstacles round each of some cameras that has any, by its place among them."""
        centres = shapely.points(self._mounted.x[indices], self._mounted.y[indices])
        whose, near = self._tree.query(centres, "dwithin", self._network.cameras._reach[indices])
        return {at: Screens(self._obstacles[near[whose == at]]) for at in np.unique(whose).tolist()}

    def _eyes(self, indices: Ints, screens: dict[int, Screens]) -> list[Floats]:
        """A sample of the places where each camera may stand. Off the raster there are none."""
        centres = np.column_stack([self._mounted.x[indices], self._mounted.y[indices]])
        errors, (low, high) = self._mounted.position_error[indices, None], self._limits
        eyes = [
            centre + circles(error, self._step)
            for centre, error in zip(centres, errors[:, 0].tolist(), strict=True)
        ]
        for at, near in screens.items():
            eyes[at] = near.outdoors(eyes[at], self._network.cameras.height[indices[at]])
        at_rim = ((centres - errors < low) | (centres + errors > high)).any(axis=1)
        for at in np.flatnonzero(at_rim).tolist():
            eyes[at] = eyes[at][((eyes[at] >= low) & (eyes[at] <= high)).all(axis=1)]
        return eyes

    def _over_ground(self, indices: Ints, boxes: Floats, eyes: list[Floats]) -> list[Ints]:
        """The lattice points that each camera sees from all its places, but for obstacles."""
        cameras, target = self._network.cameras, self._network.target
        viewers = np.column_stack(
            [
                boxes,
                cameras.height[indices],
                np.radians(cameras.heading[indices] % 360),
                np.radians(self._fov[indices] / 2),
                cameras._reach[indices],
                np.radians(cameras.min_angle[indices]),
                np.radians(cameras.max_angle[indices]),
            ]
        )
        points, offsets = self._ground.seen(
            viewers, *_joined(eyes), self._step, target.height, target.face, threads()
        )
        return np.split(points.reshape(-1, 2), offsets[1:-1])

    def _over(self, screens: Screens, camera: int, eye: Floats, steps: Ints) -> Mask:
        """Which lines pass over the obstacles. Lowered by a top, a line must clear the ground."""
        points, target = steps.astype(float) * self._step, self._network.target
        clear = np.ones(len(points), dtype=bool)
        heights = self._network.cameras.height[camera], target.height - target.face
        for top, which, ends in screens.stretches(eye, points):
            if top < np.inf:
                lines = np.column_stack(np.broadcast_arrays(*eye, *points[which].T, *ends, top))
                which = which[self._ground.clears(lines, *heights) == 0]
            clear[which] = False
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


def _joined(tables: list[NDArray[Any]]) -> tuple[NDArray[Any], NDArray[np.int64]]:
    """Tables end to end, and where each begins."""
    return np.concatenate(tables), np.cumsum([0, *map(len, tables)], dtype=np.int64)
