"""Terrain from a raster, in its site's frame.

`read_terrain(path, site, cameras)` reads the window that holds the site and the cameras that can
reach it. `read_terrain(path)` reads it all, in the frame `terrain.crs`. Cells without data stay
without, and no camera sees them or across them.

A raster that is a north-up grid in the site's frame keeps its cells; `read_site(..., terrain=path)`
picks that frame where it can, and the command line always does. Any other raster, as one in
degrees, is resampled bilinearly to half its cell size.

If the raster:

- States no CRS, in itself or in a `.prj`: It is plain metres. If its cells look like degrees or the
  site is on the map, give `crs` (`--terrain-crs`).
- States the unit of its elevations: They are converted to metres, whether its band, metadata, CRS
  or an ArcInfo `Zunits` says so. Two that differ are refused. `unit` (`--terrain-unit`) overrides
  it.
- States none: They are metres, with a note. If it is laid out in feet, give `unit`.
- Has an elevation below -500 m or above 8,900 m: It is refused: that is an undeclared no-data
  value, or feet.

A `.prj` (WKT or ArcInfo), a `.tfw` and an `.aux.xml` beside the raster are read; the last overrides
the raster's own CRS and position. An alpha of 0 or less is no data. A `.msk` is refused.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from camfence._arrays import Floats
from camfence._messages import Assumption, deliver, listed, option
from camfence._tolerances import SAME_POINT
from camfence.io.geo import crs as frames
from camfence.io.geo.elevation_units import size_of
from camfence.io.geo.raster import Raster, check_cells, open_raster
from camfence.io.source import FilePath
from camfence.model.cameras import Cameras
from camfence.model.sites import Site
from camfence.model.terrain import Terrain

Box = tuple[float, float, float, float]
"""West, south, east and north."""

_EARTH = (-500.0, 8900.0)
_SMALLER = "use a coarser raster, or plan a smaller site"
_EXACT_EVERY = 200.0
"""Metres between points that are projected exactly; between them a projection is linear to 1 mm."""


def read_terrain(
    path: FilePath,
    site: Site | None = None,
    cameras: Cameras | None = None,
    *,
    crs: object = None,
    unit: str | None = None,
    report: Callable[[str], object] | None = None,
    strict: bool = False,
) -> Terrain:
    """The ground from a GeoTIFF or an ESRI ASCII grid, in metres.

    With a `site`, it comes in the site's frame and only the window needed is read: the site and
    those `cameras` that can reach it, or without them 500 m all round. With none, the whole
    raster is read, in the frame `terrain.crs`. `crs` and `unit` (of elevations, "m" or "ft") are
    for a file that does not state them. `report` is called with a line for each assumption,
    and `strict` makes one an error.
    """
    notes: list[str] = []
    say = notes.append
    with open_raster(path) as raster:
        source = _source(raster, frames.given_crs(crs), site)
        scale = _elevation_unit(raster, source, unit, say)
        frame = _frame(raster, source, site, say)
        source = source or frame
        grid = _Grid(raster, source, frame)
        notes += frames.doubts(raster.name, _corners(raster)[40:], source, frame)
        box = _needed(site, cameras) if site else grid.extent()
        terrain = grid.read(box, scale, say)
    if site is not None:
        sides = np.vstack([site.entry, site.exit, np.reshape(site.polygon.centroid.coords, (1, 2))])
        if np.isnan(terrain.elevation_at(*sides.T)).any():
            say("The terrain lacks data on part of the site; no camera sees that ground")
    deliver(notes, report, strict=strict)
    return terrain


def _source(raster: Raster, given: str | None, site: Site | None) -> str | None:
    """The raster's CRS; None for plain metres."""
    if given == frames.LOCAL:
        return None
    if raster.crs and frames.is_known(raster.crs):
        return raster.crs
    cell = math.sqrt(abs(raster.transform.determinant))
    degrees = cell < 0.05 and frames.could_be_degrees(_corners(raster))
    if given and degrees and not frames.is_degrees(given):
        why = (
            f"has cells of {cell:g}, which look like degrees and not like {frames.describe(given)}"
        )
    elif given or not (degrees or raster.crs or (site and site.crs)):
        return given
    elif degrees:
        why = f"states no CRS, and its cells of {cell:g} look like degrees"
    else:
        why = f"states no {'known ' * bool(raster.crs)}CRS, so it has no place on the map"
    example = option("crs", frames.DEGREES if degrees else "EPSG:32632")
    raise ValueError(
        f"{raster.name} {why}; name its CRS, as in {example}, or give "
        f"{option('crs', frames.LOCAL)} if it is in the site's own metres"
    )


def _elevation_unit(
    raster: Raster, source: str | None, given: str | None, say: Callable[[str], object]
) -> float:
    """Metres to a unit of elevation."""
    stated = {given: size_of(given)} if given else dict(raster.units)
    vertical = frames.vertical_unit(source) if source else None
    if vertical and not given:
        stated[f"{abs(vertical):.4g} m, by its CRS"] = abs(vertical)
    sizes = [size for size in stated.values() if size]
    if len(sizes) < len(stated):
        why = f"cannot be read with elevations in {listed([k for k in stated if not stated[k]])}"
    elif sizes and max(sizes) > 1.0001 * min(sizes):
        why = f"gives its elevations different units, {listed(list(stated))}"
    elif sizes:
        if sizes[0] != 1:
            say(f"{raster.name}: elevations converted to metres from {listed(list(stated)[:1])}")
        return math.copysign(sizes[0], 1 if given else vertical or 1)
    elif not source or frames.is_degrees(source) or frames.unit(source) == 1:
        say(
            Assumption(
                f"{raster.name} states no unit of elevation, so metres are assumed; "
                f"{option('unit')} names it"
            )
        )
        return 1.0
    else:
        why = "is laid out in feet, and does not say whether its elevations are"
    raise ValueError(f"{raster.name} {why}; give {option('unit', 'm')} or {option('unit', 'ft')}")


def _frame(
    raster: Raster, source: str | None, site: Site | None, say: Callable[[str], object]
) -> str | None:
    if site is not None and (site.crs or not source):
        return site.crs
    if source is None:
        return None
    if site is None:
        return frames.choose_frame(raster.name, _corners(raster), source)
    if not frames.is_degrees(source) and frames.unit(source) == 1:
        frame = frames.choose_frame("the site", site.entry, source)
        if not frames.is_made_here(frame):
            taken = frames.describe(frame)
            say(Assumption(f"The site states no CRS, and is taken as the terrain's, {taken}"))
            return frame
    raise ValueError(
        f"{raster.name} is in {frames.describe(source)}, but the site is in plain metres with no "
        "place on the map; give the site as a file in longitude and latitude, or name its CRS"
    )


def _needed(site: Site, cameras: Cameras | None) -> Box:
    bounds = np.reshape(site.bounds, (2, 2))
    if cameras is None:
        points = bounds + np.array([[-500.0], [500.0]])
    else:
        points = np.column_stack([cameras.x, cameras.y])
        near = np.hypot(*(points - np.clip(points, *bounds)).T) <= cameras.range
        points = np.vstack([bounds, points[near]])
    # Room for a lattice step beyond the ends, and for the margin of a plot.
    margin = 0.05 * min(np.ptp(points, axis=0).max(), 2000)
    if cameras is not None and cameras.trigger.any():  # the walk up to the site must be seen too
        margin += cameras.range.max()
    return (*(points.min(axis=0) - margin).tolist(), *(points.max(axis=0) + margin).tolist())


def _apply(transform: Any, points: Floats) -> Floats:
    a, b, c, d, e, f = transform[:6]
    return np.asarray(points @ np.array([[a, d], [b, e]]) + (c, f))


def _mesh(xs: Floats, ys: Floats) -> Floats:
    return np.column_stack([axis.ravel() for axis in np.meshgrid(xs, ys)])


def _corners(raster: Raster) -> Floats:
    rows, columns = raster.shape
    return _apply(raster.transform, _mesh(np.linspace(0, columns, 9), np.linspace(0, rows, 9)))


class _Grid:
    """A raster as seen from a frame."""

    def __init__(self, raster: Raster, source: str | None, frame: str | None) -> None:
        self.raster, self.source, self.frame = raster, source, frame

    def to_frame(self, cells: Floats) -> Floats:
        points = _apply(self.raster.transform, cells)
        return (
            frames.convert(points, self.source, self.frame)
            if self.source and self.frame
            else points
        )

    def to_cells(self, points: Floats) -> Floats:
        if self.source and self.frame:
            points = frames.convert(points, self.frame, self.source)
            if frames.is_degrees(self.source):  # some rasters run from 0 to 360, or across 180
                middle = _corners(self.raster)[:, 0].mean()
                points[:, 0] -= 360 * np.round((points[:, 0] - middle) / 360)
        return _apply(~self.raster.transform, points)

    def extent(self) -> Box:
        points = self.to_frame(_apply(~self.raster.transform, _corners(self.raster)))
        return (*points.min(axis=0).tolist(), *points.max(axis=0).tolist())

    def read(self, box: Box, scale: float, say: Callable[[str], object]) -> Terrain:
        raster, size = self.raster, self.raster.shape[::-1]
        cells = self.to_cells(_mesh(np.linspace(*box[::2], 17), np.linspace(*box[1::2], 17)))
        if not ((cells.max(axis=0) > 0) & (cells.min(axis=0) < size)).all():
            west, south, east, north = _corners(raster)[[0, -1]].ravel()
            raise ValueError(
                f"{raster.name} does not reach the site: it spans x {west:.7g} to {east:.7g} and y "
                f"{min(south, north):.7g} to {max(south, north):.7g} in "
                f"{frames.describe(self.source)}; check the file, and the CRS of each"
            )
        first = np.clip(np.floor(cells.min(axis=0)) - 2, 0, size).astype(int)
        last = np.clip(np.ceil(cells.max(axis=0)) + 2, 0, size).astype(int)
        check_cells(raster.name, math.prod((last - first).tolist()), _SMALLER)
        (left, top), (right, bottom) = first.tolist(), last.tolist()
        values = raster.read((top, bottom), (left, right))
        values *= scale
        _check_elevations(raster.name, values)

        corners = self.to_frame(np.array([first, (right, top), (left, bottom), last], dtype=float))
        across, down = corners[1] - corners[0], corners[2] - corners[0]
        skew = np.abs([across[1], down[0], *(corners[3] - corners[2] - across)]).max()
        steps = np.hypot(*across) / (right - left), np.hypot(*down) / (bottom - top)
        if skew < SAME_POINT and not frames.is_degrees(self.source):
            values = values[:: -1 if down[1] > 0 else 1, :: -1 if across[0] < 0 else 1]
            cell = round(steps[0], 9), round(steps[1], 9)
            return Terrain(values, cell, tuple(corners.min(axis=0)), crs=self.frame)
        # Half a cell keeps the ridges that resampling at the same size would shave.
        terrain = self._resampled(Terrain(values, 1, (left, -bottom)), box, corners, min(steps) / 2)
        say(f"The terrain was resampled into the site's frame, to cells of {min(steps) / 2:.3g} m")
        return terrain

    def _resampled(self, window: Terrain, box: Box, corners: Floats, cell: float) -> Terrain:
        """`window` has the raster's columns for x, and its rows for -y."""
        from scipy.interpolate import RectBivariateSpline

        low = np.floor(np.maximum(box[:2], corners.min(axis=0)) / cell) - 1
        high = np.ceil(np.minimum(box[2:], corners.max(axis=0)) / cell) + 1
        check_cells(self.raster.name, np.prod(high - low), _SMALLER)
        xs, ys = (
            (np.arange(a, max(b, a + 2)) + 0.5) * cell for a, b in zip(low, high, strict=True)
        )
        knots = [
            np.linspace(v[0], v[-1], min(len(v), int(np.ptp(v) / _EXACT_EVERY) + 2))
            for v in (xs, ys)
        ]
        exact = self.to_cells(_mesh(*knots)).T.reshape(2, len(knots[1]), len(knots[0]))
        column, row = (RectBivariateSpline(knots[1], knots[0], part, kx=1, ky=1) for part in exact)
        blocks = np.array_split(ys, min(len(ys), len(xs) * len(ys) // 2**18 + 1))
        values = np.vstack([window.elevation_at(column(y, xs), -row(y, xs)) for y in blocks])
        return Terrain(values[::-1], cell, tuple(low * cell), crs=self.frame)


def _check_elevations(name: str, values: Floats) -> None:
    if np.isnan(values).all():
        raise ValueError(f"{name} has no data at the site; check the file, and the CRS of each")
    low, high = np.nanmin(values), np.nanmax(values)
    if low < _EARTH[0] or high > _EARTH[1]:
        raise ValueError(
            f"{name} holds an elevation of {low if low < _EARTH[0] else high:g} m, which no land "
            f"has; declare it as the file's no-data value, or give {option('unit', 'ft')} "
            "if elevations are in feet"
        )
