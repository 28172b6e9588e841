"""Footprints on terrain, sampled on a lattice. cpp/include/camfence/terrain.hpp has the terms.

The ground is bilinear between cell centres, and level in the outer half of the border cells. A
camera's `height` is above the ground under it. It sees a target at a point when:

- the point is within its `range`, measured horizontally, and within its `fov`;
- it looks down on the whole face at an angle between `min_angle` and `max_angle`;
- the straight line from the lens to the chin nowhere passes below the ground.

An obstacle's top is its `height` above the ground under each of its points, so a wall follows a
slope. The line from the lens to the chin must not pass through one, and is tested exactly. A solid
obstacle links to each piece that has a point in it, or a step that reaches it.

With a `position_error`, a point counts only if the camera sees it from every place within that
distance that is not inside a taller obstacle. The lens is `height` above the ground at each place.
Ground without data within that distance makes the camera blind.

The places are bounded, not sampled, as cpp/src/viewshed/worst_case.hpp says. A patch of them is
quartered at most eight times, until its radius is 1/16 of the resolution or the error, if smaller.

Hills break a footprint into pieces. A camera is no bridge between its own pieces, and spends its
battery once however many a barrier uses. A piece is dropped when no barrier needs it, because all
the pieces that it meets also meet each other. Pieces at an end, and each camera's largest, are
kept. `link_count` and the degrees that `enhancing` uses count what is left.

`place` works at the default resolution that its result will have.

A view that spans over 20 million cells is much slower, since each line is then followed by itself.
With a position error each line may be followed too, so the cells along it count towards the limit
on cells in view, which docs/files.md lists.
"""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from camfence import _core
from camfence._arrays import Floats, Ints, Shapes, positive, ragged
from camfence._host import threads
from camfence._tolerances import FINEST_RESOLUTION
from camfence.footprints.aims import Aims
from camfence.footprints.base import MAX_LINKS, Footprints, Overlaps
from camfence.footprints.ground import prisms_of
from camfence.model.boundary import boundary
from camfence.model.cameras import Cameras
from camfence.model.mounting import mounting
from camfence.model.obstacles import Obstacles
from camfence.model.sites import Site
from camfence.model.target import Target
from camfence.model.terrain import Terrain

MAX_POINTS = 64_000_000
"""Lattice points in the square round one camera's range; each takes a byte on each thread."""
MAX_ROWS = 100_000_000
"""Lattice rows within range, summed over the cameras; each takes 12 bytes or more."""
MAX_WORK = 20_000_000_000
"""Lattice points and terrain cells in view, summed over the cameras: some minutes on one core."""
_MOST_TABULATED = 20_000_000
"""Cells within range past which the core follows each line of sight by itself."""


class Viewsheds(Footprints):
    """Its outlines run round the lattice's steps, under a quarter of the resolution outside."""

    def overlaps(self, edges: Floats, *, ring: bool, max_links: int = MAX_LINKS) -> Overlaps:
        return Overlaps(*self._scene(edges).coverage(edges, ring, max_links, threads()))

    def outlines(self, sag: float, rows: Ints | None = None) -> _core.Outlines:
        from camfence.footprints.loops import loops_of

        return loops_of(*self._clipped(np.arange(len(self.aims)) if rows is None else rows))

    def shapes(self, rows: Ints, sag: float) -> Shapes:
        import shapely

        from camfence.footprints.loops import valid

        pieces, place = self._clipped(rows)
        shapes = np.full(len(rows), shapely.Polygon())
        if len(pieces):
            shapely.multipolygons(pieces, indices=place, out=shapes)
        return valid(shapes)

    def _scene(self, edges: Floats) -> _core.Scene:
        ground = self.ground
        assert ground.terrain is not None
        assert ground.resolution is not None
        standing = ground.prisms, ground.solids_within(edges)
        return _scene(edges, self.aims, ground.target, ground.terrain, ground.resolution, *standing)

    @cached_property
    def _traced(self) -> tuple[Shapes, Ints]:
        """Every piece and its aim, unclipped. Traced together, they are alike in any selection."""
        import shapely

        edges = boundary(self.ground.site)
        points, offsets, aim = self._scene(edges).outlines(edges, threads()).arrays()
        if not len(aim):
            return np.empty(0, dtype=object), aim
        loop_of = np.repeat(np.arange(len(aim)), np.diff(offsets))
        loops = np.asarray(shapely.linearrings(points, indices=loop_of))
        outer = shapely.is_ccw(loops)
        return np.asarray(shapely.polygons(loops, indices=np.cumsum(outer) - 1)), aim[outer]

    def _clipped(self, rows: Ints) -> tuple[Shapes, Ints]:
        """Some aims' polygons within the site, and the place in `rows` of each one's aim."""
        import shapely

        from camfence.footprints.loops import area_within, polygons_in

        every, aim = self._traced
        first = np.searchsorted(aim, rows)
        place, nth = ragged(np.searchsorted(aim, rows, side="right") - first)
        pieces = every[first[place] + nth]
        site = area_within(boundary(self.ground.site))
        over = ~shapely.contains_properly(site, shapely.envelope(pieces))
        whole = shapely.make_valid(pieces[over], method="structure")
        pieces[over] = shapely.intersection(whole, site)
        parts, piece = polygons_in(pieces)
        return parts, place[piece]


def default_resolution(terrain: Terrain, cameras: Cameras, site: Site | None = None) -> float:
    """The cell size, kept between 1/200 and 1/30 of the median range and rounded down.

    It is also at most a fifth of the site's mean width.
    """
    west, south, east, north = terrain.bounds
    reach = math.hypot(east - west, north - south)
    if len(cameras):
        reach = min(reach, float(np.median(cameras._least_reach)))
    wanted = min(max(min(terrain.cell_size), reach / 200), reach / 30)
    if site is not None:
        wanted = min(wanted, 2 * site.polygon.area / site.polygon.length / 5)
    return max(step for step in _round_steps() if step <= max(wanted * 1.01, FINEST_RESOLUTION))


def viewsheds(
    cameras: Cameras,
    target: Target,
    terrain: Terrain,
    resolution: float,
    obstacles: Obstacles | None = None,
) -> list[tuple[int, int, NDArray[np.uint8]]]:
    """For each camera, (i, j, seen): seen[row, column] is 1 if it sees lattice point
    (i + column, j + row), whatever the site."""
    everywhere = np.array([terrain.bounds])
    aims = Aims.of(cameras, mounting(cameras, obstacles))
    standing = prisms_of(obstacles), _core.Outlines()
    return _scene(everywhere, aims, target, terrain, resolution, *standing).viewsheds(threads())


def _round_steps() -> list[float]:
    return [float(f"{digit}e{power}") for power in range(-3, 8) for digit in (1, 2, 5)]


def _scene(
    edges: Floats,
    aims: Aims,
    target: Target,
    terrain: Terrain,
    resolution: float,
    prisms: _core.Obstacles,
    solids: _core.Outlines,
) -> _core.Scene:
    resolution = positive("resolution", resolution)
    corners, erosion = edges[:, :4].reshape(-1, 2), target._erosion(aims.trigger)
    pad = erosion.max(initial=0)
    _check_size(np.vstack([corners - pad, corners + pad]), aims, terrain, resolution)
    fields = ("x", "y", "height", "heading", "fov", "range", "min_angle", "max_angle")
    table = np.column_stack([*(getattr(aims, n) for n in fields), aims.position_error, erosion])
    grid = np.array([*terrain.cell_size, *terrain.origin])
    return _core.Scene(
        terrain.elevation, grid, table, target.height, target.face, resolution, prisms, solids
    )


def _check_size(corners: Floats, aims: Aims, terrain: Terrain, resolution: float) -> None:
    """Refuse a job that would take too much memory or time, and name a resolution that fits."""
    ground = np.reshape(terrain.bounds, (2, 2))
    low, high = np.clip([corners.min(axis=0), corners.max(axis=0)], *ground)
    at, reach = np.column_stack([aims.x, aims.y]), aims.range[:, None]
    near, far = np.maximum(at - reach, low), np.minimum(at + reach, high)
    active = ((near <= far) & (at >= ground[0]) & (at <= ground[1])).all(axis=1)
    active &= aims.range > 0
    at, near, far, reach = at[active], near[active], far[active], reach[active, 0]
    size = far - near
    view = np.radians(aims.fov[active]) / 2 * reach**2
    area = np.minimum(size.prod(axis=1), view)
    # Lines of sight cross the ground between the camera and the site too.
    span = (np.maximum(far, at) - np.minimum(near, at)) / terrain.cell_size
    cells = np.minimum(span.prod(axis=1), view / math.prod(terrain.cell_size))
    # With a position error, the ground round the view is measured, and each line may be followed.
    error = aims.position_error[active, None]
    unsure = error[:, 0] > 0
    around = np.minimum(span + 2 * error / terrain.cell_size, terrain.elevation.shape[::-1])
    measured = around[unsure].prod(axis=1).sum()

    def fits(step: float) -> bool:
        followed = area / step**2 * span.max(axis=1)
        tabulated = np.where((span + 32).prod(axis=1) > _MOST_TABULATED, np.inf, cells)
        lines = np.where(unsure, followed, 0) + np.minimum(followed, tabulated)
        return bool(
            (size / step + 1).prod(axis=1).max(initial=0) <= MAX_POINTS
            and size[:, 1].sum() / step <= MAX_ROWS
            and (area / step**2 + lines).sum() + measured <= MAX_WORK
        )

    if resolution < FINEST_RESOLUTION or not fits(resolution):
        coarser = (step for step in _round_steps() if step > resolution and fits(step))
        raise ValueError(
            f"a resolution of {resolution:g} m is too fine for these cameras' ranges: it would "
            f"take too much memory or time; give a resolution of {next(coarser, 1e8):g} or more, "
            "or use shorter ranges or fewer cameras"
        )
