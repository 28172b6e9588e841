"""Quick proofs on flat ground, by the verifier's own compiled code in cpp/src/verifier.

They show that a list is a barrier, or that there is no breach before some shift. They never find a
fault: whatever they leave in doubt is judged with shapely.

- Barriers: Outlines, clipped to the site, cross one another from start to end. Neighbours in a list
  are tested once, however many shifts share them, so lists in order are quickest. Shapely gets each
  list that is not proved, and every list on a ring. It is tried as a chain in the order given, and
  then subtracted from the site.
- Breach: The intruder is followed along the outlines of the footprints, and a change of shift costs
  only what its cameras cover. This clears the schedule, or names the first shift and place where it
  may leak. Shapely finds the route, which is sought in a growing window round that place. If there
  is none in that shift, the whole site is followed through every shift.

Networks on terrain, and those with obstacles and either position errors or erosion, are checked in
shapely alone. So is the breach of a schedule whose outlines cross more than seven million times
within two shifts or a few more. That search cuts the site into tiles and works again only on those
where a camera wakes or sleeps. With no breach to stop it, it is by far the slowest step.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import shapely

from camfence._arrays import Floats, Ints, Mask, Shapes
from camfence._core import VerifierScene
from camfence._host import threads
from camfence.verification.footprints import Footprints

if TYPE_CHECKING:
    from camfence.coverage.network import Network
    from camfence.scheduling.plan import Schedule


class Proofs:
    """The compiled code takes points relative to the site, with its longer extent along x."""

    def __init__(self, network: Network, footprints: Footprints) -> None:
        low, high = np.reshape(footprints.site.bounds, (2, 2))
        self._origin, self._axes = (low + high) / 2, np.argsort(low - high, kind="stable")
        self._is_strip = bool(footprints.ends)
        _, _, heading, half, near, far = footprints.table.T
        cameras = np.column_stack(
            [
                self._local(footprints.positions),
                heading if self._axes[0] else np.pi / 2 - heading,
                half,
                np.where(footprints.useful, near, np.inf),
                far,
                footprints.insets,
                network.cameras.height,
            ]
        )
        parts, tops = np.empty(0, dtype=object), np.empty(0)
        camera = roof = np.empty(0, dtype=np.int64)
        if obstacles := network.obstacles:
            parts, source = obstacles._parts
            tops = obstacles.height[source]
            parts, tops = parts[tops > 0], tops[tops > 0]
            points = shapely.points(footprints.positions)
            camera, roof = shapely.STRtree(parts).query(points, "within")
        sides = np.array([footprints.entry, footprints.exit, *footprints.ends], dtype=object)
        self._scene = VerifierScene(
            np.ascontiguousarray(cameras),
            self._edges(sides),
            self._edges(footprints.whole_solids),
            self._edges(footprints.solids),
            self._edges(parts),
            tops,
            (shapely.get_dimensions(parts) == 2).astype(float),
            network.target.height - network.target.face,
            np.searchsorted(camera, np.arange(len(cameras) + 1)),
            roof.astype(np.int32),
        )

    @classmethod
    def of(cls, network: Network, footprints: Footprints) -> Proofs | None:
        """None on terrain, and for shadows that an error or an erosion makes larger."""
        if footprints.rough or (network.obstacles and footprints.insets.any()):
            return None
        return cls(network, footprints)

    def barriers(self, plan: Schedule) -> Mask:
        """Which lists of a schedule are surely barriers. On a ring, none is proved."""
        limits = np.column_stack([plan._shifts.offsets[:-1], plan._shifts.offsets[1:]])
        if not self._is_strip:
            return np.zeros(len(limits), dtype=bool)
        return self._scene.chains(plan._shifts.cameras, limits, threads()).astype(bool)

    def first_doubt(self, plan: Schedule, shifts: Ints) -> tuple[int, Floats] | None:
        """The first of these shifts that may be breached, and where on the exit; NaN if unknown."""
        offsets = plan._shifts.bounds
        limits = np.column_stack([offsets[shifts], offsets[shifts + 1]])
        at, x, y = self._scene.first_doubt(plan._shifts.cameras, limits, threads())
        if at == len(shifts):
            return None
        return int(shifts[at]), np.array([x, y])[self._axes] + self._origin

    def _local(self, points: Floats) -> Floats:
        return np.take(points - self._origin, self._axes, axis=1)

    def _edges(self, shapes: Shapes) -> Floats:
        """Rows of the two ends of each edge of some lines and polygons, and whose it is."""
        rings, polygon = shapely.get_rings(shapes, return_index=True)
        lines = np.flatnonzero(shapely.get_dimensions(shapes) == 1)
        points, path = shapely.get_coordinates(np.append(rings, shapes[lines]), return_index=True)
        points, first = self._local(points), np.flatnonzero(path[1:] == path[:-1])
        owner = np.append(polygon, lines)[path[first]]
        return np.column_stack([points[first], points[first + 1], owner])
