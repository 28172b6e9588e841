"""A network in the verifier's own compiled code, cpp/src/verifier: footprints and quick proofs.

On flat ground that code cuts each footprint into slices, round the shadows of obstacles and of a
position error. Shapely draws the rest, and hands it their outlines: all on terrain, those with an
erosion among obstacles, and those whose error reaches into a nook or across a thin wall.

The proofs show that a list is a barrier, or that there is no breach before some shift. They never
find a fault: whatever they leave in doubt is judged with shapely.

- Barriers: Outlines, clipped to the site, cross one another from start to end. Neighbours in a list
  are tested once, however many shifts share them, so lists in order are quickest. Shapely gets each
  list that is not proved, and every list on a ring. It is tried as a chain in the order given, and
  then subtracted from the site.
- Breach: The intruder is followed along the outlines of the footprints, and a change of shift costs
  only what its cameras cover. This clears the schedule, or names the first shift and place where it
  may leak. Shapely finds the route, which is sought in a growing window round that place. If there
  is none in that shift, the whole site is followed through every shift.

Shapely alone seeks the breach of a schedule whose outlines cross more than seven million times
within two shifts or a few more. That search cuts the site into tiles and works again only on those
where a camera wakes or sleeps. With no breach to stop it, it is by far the slowest step.
"""

from __future__ import annotations

import weakref
from typing import TYPE_CHECKING

import numpy as np
import shapely

from camfence._arrays import Floats, Ints, Mask, Shapes
from camfence._core import VerifierScene
from camfence._host import threads
from camfence._tolerances import ON_SIDE, VERIFIER_MARGIN, VERIFIER_SAG
from camfence.verification.geometry.compiled import multipolygons

if TYPE_CHECKING:
    from camfence.coverage.network import Network
    from camfence.scheduling.plan import Schedule
    from camfence.verification.footprints import Footprints

_BATCH = 4_000
"""Footprints that shapely draws together."""


def existing(listed: Ints, count: int) -> Ints:
    """Those of `count` cameras that a list names, once each."""
    is_listed = np.zeros(count + 1, dtype=bool)
    for first in range(0, len(listed), 2**20):
        is_listed[listed[first : first + 2**20].clip(-1, count)] = True
    return np.flatnonzero(is_listed[:count])


class Scene:
    """The compiled code takes points relative to the site, with its longer extent along x."""

    def __init__(self, network: Network, footprints: Footprints) -> None:
        low, high = np.reshape(footprints.site.bounds, (2, 2))
        self._origin, self._axes = (low + high) / 2, np.argsort(low - high, kind="stable")
        self._is_strip = bool(footprints.ends)
        self._footprints = weakref.proxy(footprints)  # they hold the scene
        self._is_ready = np.zeros(len(footprints.useful), dtype=bool)
        _, _, heading, half, near, far = footprints.table.T
        cameras = np.column_stack(
            [
                self._local(footprints.positions),
                heading if self._axes[0] else np.pi / 2 - heading,
                half,
                np.where(footprints.useful, near, np.inf),
                far,
                footprints.insets,
                footprints.errors,
                network.cameras.height,
            ]
        )
        parts, tops = np.empty(0, dtype=object), np.empty(0)
        camera = roof = np.empty(0, dtype=np.int64)
        if (obstacles := network.obstacles) and not footprints.rough:
            parts, source = obstacles._parts
            tops = obstacles.height[source]
            parts, tops = parts[tops > 0], tops[tops > 0]
            points = shapely.points(footprints.positions)
            camera, roof = shapely.STRtree(parts).query(points, "within")
        sides = np.array([footprints.entry, footprints.exit, *footprints.ends], dtype=object)
        self._scene = VerifierScene(
            np.ascontiguousarray(cameras),
            self._rim(footprints) if footprints.is_window else self._edges(sides),
            self._edges(footprints.whole_solids),
            self._edges(footprints.solids),
            self._edges(shapely.orient_polygons(parts, exterior_cw=bool(self._axes[0]))),
            tops,
            (shapely.get_dimensions(parts) == 2).astype(float),
            network.target.height - network.target.face,
            np.searchsorted(camera, np.arange(len(cameras) + 1)),
            roof.astype(np.int32),
            not footprints.rough,
        )

    def polygons(self, cameras: Ints) -> Shapes:
        """Footprints on flat ground, with their margin. None for one that cannot be sliced."""
        is_made, (xy, *offsets) = self._scene.polygons(
            cameras.astype(np.int32), VERIFIER_SAG, threads()
        )
        slices = multipolygons(
            (xy.reshape(-1, 2)[:, self._axes].ravel(), offsets[0], offsets[1], offsets[2])
        )
        # The margin joins the slices too. It is added near the origin, where rounding is least.
        shapes = shapely.buffer(slices, VERIFIER_MARGIN, quad_segs=2)
        corners, owner = shapely.get_coordinates(shapes, return_index=True)
        shapely.set_coordinates(shapes, corners + self._footprints.positions[cameras[owner]])
        shapes[(is_made == 0) | ~shapely.is_valid(shapes)] = None
        return np.asarray(shapes)

    def barriers(self, plan: Schedule) -> Mask:
        """Which lists of a schedule are surely barriers. On a ring, none is proved."""
        limits = np.column_stack([plan._shifts.offsets[:-1], plan._shifts.offsets[1:]])
        if not self._is_strip:
            return np.zeros(len(limits), dtype=bool)
        self._prepare(plan._shifts.cameras)
        return self._scene.chains(plan._shifts.cameras, limits, threads()).astype(bool)

    def first_doubt(self, plan: Schedule, shifts: Ints) -> tuple[int, Floats] | None:
        """The first of these shifts that may be breached, and where on the exit; NaN if unknown."""
        offsets = plan._shifts.bounds
        limits = np.column_stack([offsets[shifts], offsets[shifts + 1]])
        self._prepare(plan._shifts.cameras)
        at, x, y = self._scene.first_doubt(plan._shifts.cameras, limits, threads())
        if at == len(shifts):
            return None
        return int(shifts[at]), np.array([x, y])[self._axes] + self._origin

    def is_open(self, cameras: Ints) -> bool | None:
        """Whether an intruder crosses with these cameras awake. None if they are too crowded.

        The footprints hold the true ones with a margin, so no rounding can open a way between them.
        """
        self._prepare(cameras)
        limits = np.array([[0, len(cameras)]], dtype=np.int64)
        at, x, _ = self._scene.first_doubt(cameras.astype(np.int32), limits, threads())
        return None if np.isnan(x) else at == 0

    def _prepare(self, listed: Ints) -> None:
        """Have the footprints of some cameras sliced, or else drawn. Some may not exist."""
        new = existing(listed, len(self._is_ready)).astype(np.int32)
        new = new[~self._is_ready[new]]
        left = self._scene.prepare(new, threads())
        for first in range(0, len(left), _BATCH):
            cameras = left[first : first + _BATCH]
            parts, whose = shapely.get_parts(self._footprints.whole(cameras), return_index=True)
            rings, part = shapely.get_rings(parts, return_index=True)
            offsets = np.append(0, np.cumsum(shapely.get_num_coordinates(rings), dtype=np.int64))
            corners = self._local(shapely.get_coordinates(rings))
            self._scene.draw(corners, offsets, cameras[whose[part]])
        self._is_ready[new] = True

    def _local(self, points: Floats) -> Floats:
        return np.take(points - self._origin, self._axes, axis=1)

    def _rim(self, footprints: Footprints) -> Floats:
        """The edges of a window. Those on neither the entry nor the exit count as an end."""
        edges = self._edges(shapely.get_parts(footprints.site))
        a, b = edges[:, :2], edges[:, 2:4]
        points = shapely.points(np.stack([a, (a + b) / 2, b])[..., self._axes] + self._origin)
        sides = footprints.entry, footprints.exit
        edges[:, 4] = np.select(
            [shapely.dwithin(side, points, ON_SIDE).all(axis=0) for side in sides], [0, 1], 2
        )
        return edges

    def _edges(self, shapes: Shapes) -> Floats:
        """Rows of the two ends of each edge of some lines and polygons, and whose it is."""
        rings, polygon = shapely.get_rings(shapes, return_index=True)
        lines = np.flatnonzero(shapely.get_dimensions(shapes) == 1)
        points, path = shapely.get_coordinates(np.append(rings, shapes[lines]), return_index=True)
        points, first = self._local(points), np.flatnonzero(path[1:] == path[:-1])
        owner = np.append(polygon, lines)[path[first]]
        return np.column_stack([points[first], points[first + 1], owner])
