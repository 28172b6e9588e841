"""The obstacles near a site, in its frame."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import shapely

from camfence._arrays import Floats, Shapes
from camfence._messages import (
    Assumption,
    RiskyAssumption,
    counted,
    deliver,
    distance,
    listed,
    option,
)
from camfence.coverage.network import OBSTACLES_NEAR
from camfence.io.geo import crs as frames
from camfence.io.obstacles import columns, openstreetmap
from camfence.io.obstacles.outlines import Outline, mended, singles
from camfence.io.obstacles.sources import Source, read_source
from camfence.io.source import FilePath
from camfence.model.cameras import MAX_METRES, Cameras
from camfence.model.obstacles import Obstacles
from camfence.model.sites import Site

_SPARE = 50.0
"""Metres read beyond the last line of sight, which fills a picture's margin."""

_Row = tuple[Any, float, bool]
"""An obstacle's shape and height, and whether it is solid."""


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

    It keeps those within the `cameras`' reach of the site, or without cameras within 1 km.
    `height` and `solid` fill in where the source says nothing; an unknown height is infinite.
    `crs` is that of a source that states none. `report` is called with a line for each thing that
    was filled in, mended, incomplete or left out, and `strict` makes an assumption an error.
    """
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
    rows: list[_Row] = []
    notes: list[str] = []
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
        rows += _rows(found, near, fill, solid, notes)
    deliver(notes, report, strict=strict)
    return Obstacles(*([row[at] for row in rows] for at in range(3)))  # type: ignore[arg-type]


def _near(
    source: Source, site: Site, crs: str | None, reach: float, notes: list[str]
) -> list[Outline]:
    """The outlines within reach, with their shapes in the site's frame."""
    name, placed = source.name, [each for each in source.outlines if each.shape is not None]
    if lost := [each.name for each in source.outlines if each.shape is None]:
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
    if far := int((apart > reach).sum()):
        notes.append(f"{name}: left out {far:,} over {distance(reach)} from the site")
    return [
        Outline(each.name, each.properties, shape, each.is_cut)
        for each, shape, metres in zip(placed, shapes, apart, strict=True)
        if metres <= reach
    ]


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
    return lambda points: frames.convert(points, crs, frame)


def _rows(
    source: Source, near: list[Outline], fill: float | None, solid: bool, notes: list[str]
) -> list[_Row]:
    name, rows = source.name, []
    header = list(dict.fromkeys(key for each in source.outlines for key in each.properties))
    column, unit = ("height", "") if source.is_osm else columns.height_column(name, header)
    stops = next((key for key in header if key.strip().lower() == "solid"), "solid")
    left_out: Counter[str] = Counter()
    cut, unreadable, invalid, filled = [], [], [], 0
    for each in near:
        tags, shape = each.properties, each.shape
        if source.is_osm and (why := openstreetmap.why_left_out(tags)):
            left_out[why] += 1
            continue
        if each.is_cut:
            cut.append(each.name)
        parts = singles(shape)
        if not all(part.length for part in parts):
            if not source.is_osm:
                raise ValueError(
                    f"{name}, {each.name}: it is or holds a point, which hides nothing; "
                    "draw it as a polygon or a line, or remove it"
                )
            if not (parts := [part for part in parts if part.length]):
                left_out["without extent"] += 1
                continue
        shape = parts[0] if len(parts) == 1 else shapely.GeometryCollection(parts)
        height = columns.height_of(tags.get(column or ""), unit)
        if height is None:
            height = math.inf
            unreadable.append(each.name)
        elif math.isnan(height) and fill is not None:
            height, filled = fill, filled + 1
        try:
            stated = columns.solid_of(tags.get(stops))
        except ValueError as error:
            raise ValueError(f"{name}, {each.name}: {error}") from None
        if stated is None:
            stated = solid and (not source.is_osm or openstreetmap.may_be_solid(tags))
        stated = stated and not each.is_cut
        if not all(part.is_valid for part in parts):
            invalid.append(each.name)
            shape, sure = mended(shape)
            if stated and not math.isclose(sure.length, shape.length):
                rows += [(sure, height, True)] * (not sure.is_empty)
                stated = False
        rows.append((shape, height, stated))

    if left_out:
        kinds = ", ".join(f"{why} ({count:,})" for why, count in sorted(left_out.items()))
        notes.append(f"{name}: left out, as hiding nothing: {kinds}")
    if column is None and (alike := [key for key in header if _is_like_height(key)]):
        notes.append(
            Assumption(
                f"{name}: {listed(alike)} not used; a column named height gives metres above "
                "the ground"
            )
        )
    if fill is not None:
        notes.append(f"{name}: filled in height {fill:g} for {counted(filled, 'obstacle')}")
    if unreadable:
        notes.append(
            Assumption(f"{name}: unreadable heights taken as infinite: {listed(unreadable, 3)}")
        )
    if invalid:
        notes.append(
            Assumption(
                f"{name}: invalid outlines mended, to hide no less and stop no more: "
                f"{listed(invalid, 3)}"
            )
        )
    if cut:
        notes.append(
            RiskyAssumption(
                f"{name} has only a part of {listed(cut, 3)}, which may hide more than "
                "is planned on; export whole ways and relations"
            )
        )
    return rows


def _is_like_height(name: str) -> bool:
    return any(word in name.lower() for word in ("height", "ele", "alt", "storey", "floors"))
