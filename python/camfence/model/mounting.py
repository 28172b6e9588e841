"""Where cameras stand among obstacles: in the open, on a wall, on a roof or indoors.

How a camera is recorded, and what it is then taken to do:

- Over an obstacle, at or above its top: Stand on the roof.
- Below the top, and on the outline or up to 1 m inside: Hang on that wall, 1 cm outside it. Its
  position error is reckoned from there, and grows to cover any open ground within the error of the
  recorded place.
- Deeper inside, or on a wall that two buildings share: Be indoors, and blind.
- On a wall that is a line: Hang on the side that it faces. If it faces neither, or sees all round,
  it is blind: record it beside the wall.

A position error that reaches through a wall leaves the camera only what it sees from both sides.
"""

from __future__ import annotations

import enum
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from camfence._arrays import Floats, Shapes
from camfence._tolerances import ON_OUTLINE, STAND_OFF
from camfence.model.cameras import Cameras
from camfence.model.obstacles import Obstacles

if TYPE_CHECKING:
    import shapely

WALL_DEPTH = 1.0
"""A camera recorded up to this many metres inside an outline hangs on its wall."""


class Mount(enum.IntEnum):
    OPEN = 0
    ROOF = 1
    """Over an obstacle's top."""
    WALL = 2
    INDOORS = 3
    ASTRIDE = 4
    """On a wall that is a line, and facing neither side of it. Which side it sees is unknown."""


class Mounting(NamedTuple):
    """A column for each camera."""

    mount: NDArray[np.int8]
    x: Floats
    y: Floats
    """Where it stands: on a wall, just outside."""
    position_error: Floats
    """Round that place. It holds all the open ground within the error of the recorded place too."""

    @property
    def is_blind(self) -> NDArray[np.bool_]:
        return self.mount >= Mount.INDOORS


def mounting(cameras: Cameras, obstacles: Obstacles | None) -> Mounting:
    mount = np.zeros(len(cameras), dtype=np.int8)
    if obstacles is None or not len(obstacles) or not len(cameras):
        return Mounting(mount, cameras.x, cameras.y, cameras.position_error)
    import shapely

    parts, source = obstacles._parts
    heights = obstacles.height[source]
    points = np.asarray(shapely.points(cameras.x, cameras.y))
    camera, part = shapely.STRtree(points).query(parts, "dwithin", ON_OUTLINE)[::-1]
    below = cameras.height[camera] < heights[part]
    mount[camera[~below & (heights[part] > 0)]] = Mount.ROOF
    camera, part = camera[below], part[below]
    mount[camera] = Mount.INDOORS
    depth = shapely.distance(shapely.boundary(parts[part]), points[camera])
    deep = (shapely.get_dimensions(parts[part]) == 2) & (depth > WALL_DEPTH + ON_OUTLINE)

    x, y, error = (column.copy() for column in (cameras.x, cameras.y, cameras.position_error))
    shallow = np.setdiff1d(camera, camera[deep]).tolist()
    tree = shapely.STRtree(parts if shallow else [])
    for at in shallow:
        near = tree.query(points[at], "dwithin", WALL_DEPTH + error[at] + 2 * STAND_OFF)
        tall = parts[near[heights[near] > cameras.height[at]]]
        mount[at], (x[at], y[at]), error[at] = _hung(cameras, at, tall)
    return Mounting(mount, x, y, error)


def _hung(cameras: Cameras, at: int, tall: Shapes) -> tuple[Mount, Floats, float]:
    """Step out of all the obstacles at once: a wall that two buildings share is indoors."""
    import shapely

    recorded, error = np.array([cameras.x[at], cameras.y[at]]), cameras.position_error[at]
    tall = shapely.transform(tall, lambda corners: corners - recorded)
    origin, turn = shapely.Point(0, 0), np.radians(cameras.heading[at])
    ahead = np.array([np.sin(turn), np.cos(turn)]) * (cameras.fov[at] < 360)
    outline = shapely.union_all(shapely.buffer(tall, STAND_OFF, quad_segs=4)).boundary
    # Where two ways out are equally near, as at a corner, it takes the one that it faces.
    way = shapely.shortest_line(shapely.Point(2 * ON_OUTLINE * ahead), outline)
    step = shapely.get_coordinates(way)[1]
    buildings = tall[shapely.get_dimensions(tall) == 2]
    if outline.distance(origin) > WALL_DEPTH + STAND_OFF + ON_OUTLINE:
        return Mount.INDOORS, recorded, error
    if step @ ahead < STAND_OFF / 10 and not shapely.dwithin(buildings, origin, ON_OUTLINE).any():
        return Mount.ASTRIDE, recorded, error
    return Mount.WALL, recorded + step, _error_round(step, error, buildings)


def _error_round(step: Floats, error: float, buildings: Shapes) -> float:
    """Behind a straight wall this is `error`. Round a corner, open ground may lie further off."""
    import shapely

    if error == 0:
        return 0.0
    disc: shapely.Polygon = shapely.Point(0, 0).buffer(error / np.cos(np.pi / 256), quad_segs=64)
    corners = shapely.get_coordinates(disc.difference(shapely.union_all(buildings)))
    return float(np.hypot(*(corners - step).T).max(initial=error))
