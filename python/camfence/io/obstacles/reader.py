"""The obstacles near a site, in its frame.

`read_obstacles(source, site, cameras)` reads polygons and lines in any CRS, from one source or a
list. It keeps those within the longest range, twice the position error and 50 m of the site, or
without `cameras` within 1,050 m. `report` gets a line for all that is filled in, mended or left
out.

If the source:

- Has a `height` column: It is metres above the ground, or has a unit in its name, its cells or a
  column such as `height_unit`: `height_ft`, `12 m`, `40'`, `3,5`. Elevations and storeys are not
  used.
- Gives no height: It is infinite, unless `height` (`--obstacle-height`) fills it in. An unreadable
  height stays infinite.
- Gives a height of 0: It is unknown for a building or a wall, and for anything else that is neither
  water nor solid.
- Has a `solid` column: True or false, yes or no, 1 or 0. `solid` (`--solid`) fills its empty cells.
- Has an invalid outline: All that it could enclose hides, and only what it surely encloses is
  solid. That may take two obstacles.
- Has a point, or a feature without a shape: It is refused.
- Has nothing within a further 1 km: It is refused, with a hint if its axes look swapped.

A cut extract may lack corners. An incomplete building is the convex hull of those that it has, is
never solid, and gets a caution: the missing part may hide more. So does one whose known corners are
far off, unless the extract states its bounds and the missing ones could hardly reach the site. A
site beyond those bounds gets a caution too. Export whole ways and relations.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import shapely

from camfence._arrays import Floats, Shapes
from camfence._messages import (
    Assumption,
    Caution,
    RiskyAssumption,
    deliver,
    distance,
    listed,
    option,
)
from camfence.coverage.network import OBSTACLES_NEAR
from camfence.io.geo import crs as frames
from camfence.io.obstacles import columns, openstreetmap
from camfence.io.obstacles.outlines import Outline
from camfence.io.obstacles.prisms import Prism, Prisms
from camfence.io.obstacles.sources import Source, read_source
from camfence.io.source import FilePath
from camfence.model.cameras import MAX_METRES, Cameras
from camfence.model.credit import OPENSTREETMAP, credited
from camfence.model.obstacles import Obstacles
from camfence.model.sites import Site

_SPARE = 50.0
"""Metres read beyond the last line of sight, which fills a picture's margin."""

_LONGEST_SIDE = 100.0
"""Metres that a missing corner is taken to lie from the next, unless known sides are longer."""


def read_obstacles(
    source: FilePath | Sequence[FilePath] | Any,
    site: Site,
    cameras: Cameras | None = None,
    *,
    height: float | str | None = None,
    solid: bool = False,
    crs: object = None,
    layer: str | None = None,
    encoding: str | None = None,
    report: Callable[[str], object] | None = None,
    strict: bool = False,
) -> Obstacles:
    """The obstacles of a map file, a GeoPandas frame or a list of those, in the frame of `site`.

    It keeps those within the `cameras`' reach of the site, or without cameras about 1 km.
    `height` and `solid` fill in where the source says nothing; an unknown height is infinite.
    `crs` is that of a source that states none. `report` is called with a line for each thing that
    was filled in, mended, incomplete or left out, and `strict` makes an assumption an error.
    """
    obstacles, notes, _ = load_obstacles(source, site, cameras, height, solid, crs, layer, encoding)
    deliver(notes, report, strict=strict)
    return obstacles


def load_obstacles(
    source: FilePath | Sequence[FilePath] | Any,
    site: Site,
    cameras: Cameras | None,
    height: float | str | None,
    solid: bool,
    crs: object,
    layer: str | None,
    encoding: str | None,
) -> tuple[Obstacles, list[str], list[Prisms]]:
    """The obstacles, the notes, and what was made of each source."""
    if not isinstance(site, Site):
        raise ValueError(f"site is {site!r}; give a Strip or a Ring, as read_site returns")
    if not isinstance(cameras, Cameras | None):
        raise TypeError(f"cameras is a {type(cameras).__name__}; give Cameras, or None")
    if solid not in (False, True):
        raise ValueError(f"solid is {solid!r}; give True or False")
    fill = None if height is None else columns.height_of(height, "")
    if height is not None and (fill is None or math.isnan(fill)):
        raise ValueError(f"{option('height', height)} is no height; give metres, 0 or more")
    reach = OBSTACLES_NEAR
    if cameras is not None:
        reach = float((cameras.range + 2 * cameras.position_error).max(initial=0))
    rows: list[Prism] = []
    notes: list[str] = []
    made: list[Prisms] = []
    given = source if isinstance(source, list | tuple) else [source]
    sources = [read_source(each, layer, encoding) for each in given]
    lacking = [found.lacks_layer for found in sources if found.lacks_layer]
    if lacking and len(lacking) == len(sources):
        raise lacking[0]
    for found in sources:
        notes += found.notes
        if found.lacks_layer:
            notes.append(f"{found.name} has no layer {listed([layer])}, and is read whole")
        near = _near(found, site, frames.given_crs(crs), reach + _SPARE, notes)
        prisms = Prisms(found, fill, solid)
        for outline in near:
            prisms.add(outline)
        made.append(prisms)
        rows += prisms.rows
        notes += prisms.notes()
    notes += _beyond_downloads(sources, site)
    obstacles = Obstacles(*([row[at] for row in rows] for at in range(3)))  # type: ignore[arg-type]
    return credited(obstacles, OPENSTREETMAP * any(found.is_osm for found in sources)), notes, made


def _beyond_downloads(sources: list[Source], site: Site) -> list[str]:
    """An extract says which ground it is of, and is silent about the rest."""
    stated = [(found.name, found.bounds) for found in sources if found.bounds]
    if not stated or not site.crs:
        return []
    boxes = shapely.segmentize(shapely.box(*np.array([box for _, box in stated]).T), 0.01)
    crs = site.crs
    moved = shapely.transform(boxes, lambda points: frames.convert(points, frames.DEGREES, crs))
    if not shapely.is_valid(moved).all():  # it is of much of the globe
        return []
    if (share := site.polygon.difference(shapely.union_all(moved)).area / site.polygon.area) < 0.01:
        return []
    why = f"covers only part of the site, and {share:.0%} of it lies beyond"
    return [Caution(f"{stated[0][0]} {why}; download a larger area")]


def _near(
    source: Source, site: Site, crs: str | None, reach: float, notes: list[str]
) -> list[Outline]:
    """The outlines within reach, with their shapes in the site's frame."""
    name, placed = source.name, [each for each in source.outlines if each.shape is not None]
    if lost := [
        each.name for each in source.outlines if each.shape is None and _hides(source, each)
    ]:
        if not source.is_osm:
            raise ValueError(f"{name}, {lost[0]}: it has no shape; draw it, or remove it")
        notes.append(
            RiskyAssumption(
                f"{name} has no corners for {listed(lost, 3)}, so what they hide is "
                "unknown; export whole ways and relations"
            )
        )
    if not placed:
        raise ValueError(
            f"{name} holds no outline of an obstacle; give polygons and lines, or OpenStreetMap "
            "buildings and walls with their corners (from Overpass, by `out geom`)"
        )
    given = np.array([each.shape for each in placed], dtype=object)
    move = mover(source, shapely.get_coordinates(given), site, crs, notes)
    shapes, apart = _placed(given, move, site)
    if apart.min() > reach + OBSTACLES_NEAR:
        off = f"{distance(apart.min())} away" if np.isfinite(apart.min()) else "far off"
        swapped = _placed(given, lambda points: move(points[:, ::-1]), site)[1].min() <= reach
        cure = (
            "some are with x and y (longitude and latitude) swapped, so swap them back"
            if swapped
            else f"check the file's CRS, or name it with {option('crs')} if it states none"
        )
        raise ValueError(f"{name}: no obstacle is near the site (the nearest is {off}); {cure}")
    west, south, east, north = site.bounds
    for at in np.flatnonzero(np.isinf(apart)):
        points = move(shapely.get_coordinates(given[at]))
        if (
            ((points >= (west - reach, south - reach)) & (points <= (east + reach, north + reach)))
            .all(axis=1)
            .any()
        ):
            raise ValueError(f"{name}, {placed[at].name}: a corner lies off the map; mend it")
    doubtful = [
        each.name
        for each, shape, metres in zip(placed, shapes, apart, strict=True)
        if each.lacking and metres > reach and _hides(source, each)
        if not source.bounds or metres - reach < each.lacking * _longest_side(shape)
    ]
    if doubtful:
        notes.append(
            RiskyAssumption(
                f"{name} lacks corners of {listed(doubtful, 3)}, which is incomplete and may come "
                "near the site; export whole ways and relations"
            )
        )
    if far := int((apart > reach).sum()):
        notes.append(f"{name}: left out {far:,} over {distance(reach)} from the site")
    return [
        Outline(each.name, each.properties, shape, each.is_cut)
        for each, shape, metres in zip(placed, shapes, apart, strict=True)
        if metres <= reach
    ]


def _hides(source: Source, outline: Outline) -> bool:
    return not (source.is_osm and openstreetmap.why_left_out(outline.properties))


def _longest_side(shape: Any) -> float:
    sides = np.diff(shapely.get_coordinates(shape), axis=0)
    return float(np.hypot(*sides.T).max(initial=_LONGEST_SIDE))


def _placed(given: Shapes, move: Callable[[Floats], Floats], site: Site) -> tuple[Shapes, Floats]:
    """The moved shapes, and how far their hulls, which are always valid, are from the site."""
    points, whose = shapely.get_coordinates(given, return_index=True)
    points = move(points)
    lost = ~(np.abs(points).max(axis=1) <= MAX_METRES)
    shapes = shapely.set_coordinates(given.copy(), np.where(lost[:, None], 0, points))
    apart = shapely.length(shapely.shortest_line(site.polygon, shapely.convex_hull(shapes)))
    apart[whose[lost]] = np.inf
    return shapes, apart


def mover(
    source: Source, points: Floats, site: Site, given: str | None, notes: list[str]
) -> Callable[[Floats], Floats]:
    """What brings a source's points into the site's frame."""
    name, crs, frame = source.name, source.crs, site.crs
    if crs is None and source.degrees_by_default:
        crs = frames.unstated_crs(name, points, given)
        if crs is None and given is None and not frame:
            notes.append(frames.plain_metres(name))
    elif crs is None and given != frames.LOCAL:
        crs = given
    if crs is None:
        if frame and (frames.could_be_degrees(points) or frames.is_made_here(frame)):
            raise ValueError(
                f"{name} states no CRS, but the site has a place on the map; name it, as in "
                f"{option('crs', 'EPSG:32632')}"
            )
        if frame:
            notes.append(
                Assumption(f"{name} states no CRS, and is taken as {frames.describe(frame)}")
            )
        return lambda points: points
    if not frames.is_known(crs):
        raise ValueError(f"{name} states a CRS that is unknown; export it again in a known one")
    if frame is None:
        if not frames.is_degrees(crs) and frames.unit(crs) == 1:
            notes.append(
                Assumption(f"The site states no CRS, and is taken as {frames.describe(crs)}")
            )
            return lambda points: points
        raise ValueError(
            f"{name} is in {frames.describe(crs)}, but the site has no place on the map; give the "
            f"site as a file with a CRS, or {option('crs', frames.LOCAL)} if both are plain metres"
        )
    notes += frames.doubts(name, points, crs, frame)
    return lambda points: frames.convert(points, crs, frame)
