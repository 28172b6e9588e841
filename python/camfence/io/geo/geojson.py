"""GeoJSON, read and written."""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from camfence._messages import option, quoted
from camfence.io.geo.downloads import notes_on_download
from camfence.io.geo.features import Feature, Layer
from camfence.io.unread import all_of, is_harmless
from camfence.io.words import vocabulary
from camfence.model.sites import Site

GEOMETRIES = (
    *("Point", "LineString", "Polygon"),
    *("MultiPoint", "MultiLineString", "MultiPolygon", "GeometryCollection"),
)
_MEMBERS = vocabulary(
    "type features properties geometry geometries coordinates id bbox crs name remark links "
    "numberMatched numberReturned totalFeatures timeStamp geometry_name exceededTransferLimit "
    "xy_coordinate_resolution z_coordinate_resolution"
)
"""Of a document or a feature: those that are read, or that say nothing of the ground."""


def read_geojson(source: str, document: dict[str, Any]) -> Layer:
    kind = document.get("type")
    if kind in GEOMETRIES:
        items: Any = [{"geometry": document}]
    elif kind == "Feature":
        items = [document]
    elif kind == "FeatureCollection" and isinstance(document.get("features"), list):
        items = document["features"]
    else:
        raise ValueError(
            f"{source} is JSON, but has no GeoJSON features nor Overpass elements; "
            "export it as GeoJSON"
        )
    features, foreign = [], dict.fromkeys(document)
    for item in items:
        item = item if isinstance(item, dict) else {}
        if not item.keys() <= _MEMBERS:
            foreign |= dict.fromkeys(item)
        properties = item.get("properties")
        properties = properties if isinstance(properties, dict) else {}
        if item.get("id") is not None:
            properties["feature id"] = item["id"]
        features.append(Feature(properties, item.get("geometry")))
    name = document["name"] if isinstance(document.get("name"), str) else None
    crs, names = _stated_crs(source, document), [name] if name else []
    notes = notes_on_download(source, document)
    if odd := [key for key in foreign if key not in _MEMBERS and not is_harmless(key)]:
        notes.append(f"{source}: passed over the members {all_of(odd)}")
    return Layer(
        source, features, crs, degrees_by_default=True, name=name, names=names, notes=notes
    )


def _stated_crs(source: str, document: dict[str, Any]) -> str | None:
    """The `crs` member of the 2008 format, which QGIS and GDAL still write."""
    if (member := document.get("crs")) is None:
        return None
    try:
        if isinstance(member, str):
            return member
        details = member["properties"]
        return str(details["name"]) if "name" in details else f"EPSG:{details['code']}"
    except (KeyError, TypeError):
        raise ValueError(
            f"{source}: its crs {quoted(member)} names no CRS; remove it and give {option('crs')}"
        ) from None


def need_map(path: object, site: Site | None) -> str:
    """The site's frame, without which there is no longitude and latitude to write."""
    if site is None or not site.crs:
        raise ValueError(
            f"{path}: this format holds longitude and latitude, but the site has no place on the "
            f"map; give the site as a file with a CRS, or name it with {option('crs')}"
        )
    return site.crs


def cut_at_antimeridian(shapes: Any) -> Any:
    """Shapes in degrees, with those that cross longitude 180 in two parts (RFC 7946, 3.1.9)."""
    import shapely
    from shapely.affinity import translate

    cut = np.array(shapes, dtype=object, ndmin=1)
    west, _, east, _ = shapely.bounds(cut).T
    for at in np.flatnonzero(east - west > 180):
        whole = shapely.transform(cut[at], lambda p: p + np.where(p[:, :1] < 0, (360, 0), 0))
        parts: list[Any] = []
        for each in shapely.get_parts(shapely.get_parts(whole)):
            for turn in (0, 360):
                box = shapely.box(turn - 180, -90, turn + 180, 90)
                half = shapely.get_parts((each if each.is_valid else each.buffer(0)) & box)
                size = shapely.area(half) if each.area else shapely.length(half)
                parts += [translate(part, -turn) for part in half[size > 0]]
        areas = sum(part.area > 0 for part in parts)
        kinds: dict[int, Any] = {len(parts): shapely.MultiPolygon, 0: shapely.MultiLineString}
        cut[at] = kinds.get(areas, shapely.GeometryCollection)(parts)
    return cut.reshape(np.shape(shapes))[()]


def write_features(
    path: Path, features: Iterable[tuple[Mapping[str, Any], str]], crs: str | None = None
) -> None:
    """Properties and GeoJSON geometries, a feature to a line. `crs` is for other than WGS 84."""
    stated = {"type": "name", "properties": {"name": crs}}
    member = f'"crs": {json.dumps(stated)}, ' if crs else ""
    encode = json.JSONEncoder(allow_nan=False).encode
    with path.open("w", encoding="utf-8") as file:
        file.write(f'{{"type": "FeatureCollection", {member}"features": [')
        for at, (properties, geometry) in enumerate(features):
            file.write(
                f'{"," if at else ""}\n{{"type": "Feature", "properties": '
                f'{encode(properties)}, "geometry": {geometry}}}'
            )
        file.write("\n]}\n")
