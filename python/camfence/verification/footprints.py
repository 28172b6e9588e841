"""A network's footprints and sides as shapely geometries.

On flat ground the verifier subtracts the shadow of each edge from the eroded sector. On terrain it
follows sight lines from a sample of places: circles `resolution` apart, from the rim of the error
inwards.

On terrain, `verify` tests the points whose x and y are multiples of `resolution`, and takes each
seen point for the square around it. Routes and breaches avoid those squares, so they are unseen to
within the resolution. A square counts wherever it overlaps the site, even if its point lies just
outside; the planner uses only points within the site.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING, cast

import numpy as np
import shapely
from numpy.typing import ArrayLike
from shapely.geometry.base import BaseGeometry

from camfence._arrays import Floats, Ints, Shapes
from camfence._tolerances import (
    LEAST_INNER_RADIUS,
    NOT_ZERO,
    VERIFIER_DEPTH,
    VERIFIER_MARGIN,
    VERIFIER_SAG,
)
from camfence.model.mounting import Mount, Mounting, mounting
from camfence.model.sites import Strip
from camfence.verification.geometry import sectors
from camfence.verification.geometry.shadows import Shadows, grown
from camfence.verification.geometry.sight import Sight
from camfence.verification.scene import Scene, existing

if TYPE_CHECKING:
    from camfence.coverage.network import Network

OUTWARDS = np.array([-1.0, -1.0, 1.0, 1.0])
"""Added to west, south, east and north, this grows a box."""
_KEPT_VERTICES = 8_000_000


class Footprints:
    """Footprints, made when they are asked for and kept within a memory budget.

    It holds prepared geometries, which threads cannot share: each call makes its own.
    """

    def __init__(
        self, network: Network, window: BaseGeometry | None = None, listed: Ints | None = None
    ) -> None:
        """A `window` is a part of the site that is to stand for it. If some cameras are `listed`,
        no others may be asked for.
        """
        self._network, site, cameras = network, network.site, network.cameras
        self.site: shapely.Polygon = shapely.transform(site.polygon, lambda xy: xy)
        self.ends: tuple[BaseGeometry, ...] = ()
        side: type[shapely.LineString] = shapely.LinearRing
        if isinstance(site, Strip):
            side = shapely.LineString
            self.ends = side(site.start), side(site.end)
        self.entry, self.exit = side(site.entry), side(site.exit)
        shapely.prepare([self.site, self.entry, self.exit])

        self.rough = network.terrain is not None
        """Whether footprints need sight lines, which makes them slow."""
        obstacles, mounted = network.obstacles, _mounted(network, listed)
        solids = np.empty(0, dtype=object)
        if obstacles:
            parts, source = obstacles._parts
            solids = parts[obstacles.solid[source]]
            solids = solids[shapely.dwithin(self.site, solids, VERIFIER_MARGIN)]
        whole = shapely.union_all(grown(solids, VERIFIER_MARGIN / 2))
        self.whole_solids = areas(whole)[0]
        """These overhang the site: subtracting clipped ones would leave hairlines along it."""
        self.solids = areas(self.site.intersection(whole))[0]
        """The ground of the site that nobody can enter, as polygons that lie apart."""

        x, y, error = mounted.x, mounted.y, mounted.position_error
        fov = np.where(cameras.fov < 360, cameras.fov - 2 * cameras.heading_error, 360)
        self.errors = error
        self._erosions = network.target.speed * cameras.trigger / 2
        self.insets = inset = error + self._erosions
        """What comes off every edge of a sector on flat ground."""
        self._sight, self._shadows, pad = None, None, 0.0
        if network.terrain is None:
            near, far = sectors.radii(cameras, network.target)
            near, far = near + inset * ((fov < 360) | (near > LEAST_INNER_RADIUS)), far - inset
            if obstacles:
                self._shadows = Shadows(obstacles, network.target.height - network.target.face)
        else:
            self._sight = Sight(network, mounted, fov, self._erosions, self.ends, self.solids)
            near, far = np.zeros(len(cameras)), cameras._reach - error
            pad = 1.5 * (network.resolution or 0)  # half a square, and one step to an end
        west, south, east, north = site.bounds
        # An arc beyond the whole site changes nothing, and a long one has many vertices.
        across = np.hypot(np.maximum(x - west, east - x), np.maximum(y - south, north - y))
        far = np.minimum(far, across + 1 + pad)
        heading, half = np.radians(cameras.heading % 360), np.radians(np.maximum(fov, NOT_ZERO) / 2)
        self.table = np.column_stack([x, y, heading, half, near, far])
        """The sectors, with their radii and fov narrowed by the errors and the erosion."""
        self.positions = self.table[:, :2]
        self.reach = far + pad + 0.01
        """No part of a footprint is further than this from its camera."""
        boxes = sectors.boxes(x, y, heading, half, far) + pad * OUTWARDS
        self.boxes: Floats = np.clip(boxes, [west, south] * 2, [east, north] * 2)
        """West, south, east and north of the part of the site that a camera may see."""
        self.useful = (near <= far) & (self.boxes[:, :2] < self.boxes[:, 2:]).all(axis=1)
        """False where a camera surely sees nothing of the site."""
        self.useful &= (fov >= 0) & ~mounted.is_blind & (cameras.night_range > 0)
        self._kept = np.full(len(cameras), None)
        self._vertices = 0
        self.is_window = window is not None
        if window is not None:
            self.site = cast("shapely.Polygon", shapely.transform(window, lambda xy: xy))
            shapely.prepare(self.site)

    @cached_property
    def scene(self) -> Scene:
        return Scene(self._network, self)

    def whole(self, indices: Ints) -> Shapes:
        """Footprints that may overhang the site."""
        shapes: Shapes = self._kept[indices]
        missing = shapely.is_missing(shapes)
        if missing.any():
            new, place = np.unique(indices[missing], return_inverse=True)
            made, useful = np.full(len(new), shapely.Polygon()), self.useful[new]
            if self._sight is None:
                plain = useful & (self.insets[new] == 0) & (self._shadows is None)
                made[plain] = sectors.polygons(self.table[new[plain]], VERIFIER_SAG)
                if (shaded := useful & ~plain).any():
                    made[shaded] = self.scene.polygons(new[shaded])
                for at in np.flatnonzero(shapely.is_missing(made)):
                    made[at] = self._surely_seen(new[at])
            else:
                made[useful] = self._sight.polygons(new[useful], self.boxes[new[useful]])
            if self._vertices > _KEPT_VERTICES:
                self._kept[:], self._vertices = None, 0
            self._vertices += int(shapely.get_num_coordinates(made).sum())
            self._kept[new], shapes[missing] = made, made[place]
        return shapes

    def _surely_seen(self, camera: int) -> BaseGeometry:
        """The margin comes last, so that it neither thins an obstacle nor parts two shadows."""
        row, erosion = self.table[camera], self._erosions[camera]
        seen, *hidden = sectors.eroded(row, self.insets[camera], VERIFIER_SAG)
        if self._shadows:
            height, error = self._network.cameras.height[camera], self.errors[camera]
            shadows = self._shadows.cast(row[:2], height, error, row[5] + erosion + 0.01)
            hidden.extend(shadows)
            if erosion and len(shadows):
                hidden.extend(self._shadows.fringes(row[:2], shadows, seen, erosion))
        if not seen.is_valid:  # a sector with no depth
            seen = seen.buffer(VERIFIER_DEPTH)
        seen = seen.difference(shapely.union_all(hidden)).buffer(VERIFIER_MARGIN, quad_segs=3)
        placed: BaseGeometry = shapely.transform(seen, lambda xy: xy + row[:2])
        return placed

    def clipped(self, indices: Ints) -> Shapes:
        """Footprints clipped to the site: polygons, multipolygons or empty."""
        shapes = self.whole(indices)
        over = np.flatnonzero(self.useful[indices] & ~shapely.contains_properly(self.site, shapes))
        for group in neighbourhoods(self.positions[indices[over]], 256):
            # Clipping takes time in the site's vertices, so the far ones are dropped first.
            boxes = self.boxes[indices[over[group]]]
            around = shapely.box(*boxes[:, :2].min(axis=0) - 1, *boxes[:, 2:].max(axis=0) + 1)
            nearby = merged(self.site.intersection(around))
            shapes[over[group]] = shapely.intersection(shapes[over[group]], nearby)
        for at in np.flatnonzero(~np.isin(shapely.get_type_id(shapes), (3, 6))):
            shapes[at] = merged(shapes[at])
        return shapes

    def within(self, indices: Ints, box: ArrayLike) -> Ints:
        """Those of the cameras that may see into a box."""
        limits, boxes = np.asarray(box), self.boxes[indices]
        meets = ((boxes[:, :2] <= limits[2:]) & (boxes[:, 2:] >= limits[:2])).all(axis=1)
        return np.compress(meets & self.useful[indices], indices)


def _mounted(network: Network, listed: Ints | None) -> Mounting:
    """Hanging a camera on a wall is slow, so one that is not listed is taken as indoors."""
    cameras, obstacles = network.cameras, network.obstacles
    if listed is None or not obstacles:
        return mounting(cameras, obstacles)
    used = existing(listed, len(cameras))
    mount = np.full(len(cameras), Mount.INDOORS, dtype=np.int8)
    x, y, error = np.array([cameras.x, cameras.y, cameras.position_error])
    mount[used], x[used], y[used], error[used] = mounting(cameras[used], obstacles)
    return Mounting(mount, x, y, error)


def areas(shapes: Shapes | BaseGeometry) -> tuple[Shapes, Ints]:
    """The polygons in some results of clipping, and which result each is from."""
    parts, source = shapely.get_parts(shapes, return_index=True)
    solid = shapely.area(parts) > 0
    return parts[solid], source[solid]


def merged(shapes: Shapes | BaseGeometry) -> shapely.MultiPolygon:
    """The polygons in some shapes that do not overlap, as one."""
    return shapely.MultiPolygon(list(areas(shapes)[0]))


def neighbourhoods(points: Floats, size: int) -> Iterator[Ints]:
    """The points' indices, in groups of at most `size` that lie together."""
    stack = [np.arange(len(points))] if len(points) else []
    while stack:
        group = stack.pop()
        if len(group) <= size:
            yield group
            continue
        here, half = points[group], len(group) // 2
        order = np.argpartition(here[:, np.argmax(np.ptp(here, axis=0))], half)
        stack += [group[order[half:]], group[order[:half]]]
