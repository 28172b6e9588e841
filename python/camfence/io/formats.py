"""Telling a file's format by its content, since names mislead.

What a map file has, and what then happens, for cameras, sites and obstacles alike:

- Layers, or KML folders: `layer` picks one, as in `Cameras` or `North/Cameras`, and a name that the
  file lacks is refused. Without it, folders are read as one, with a note.
- GPX: Waypoints are cameras; routes and tracks are sites and walls. `ele` is no height.
- A table with lines or polygons in WKT: It gives a site or obstacles, as GeoJSON would.
- Values inside a value: They become columns: nested JSON, `tags`, GDAL's `other_tags`, GPX
  extensions, and a table or `name: value` lines in a KML or GPX description.
- A nested name such as `optics.range`: It is `range`, with a note, unless another value ends in
  that name or it is of another thing, as `building.height` is.
- A GeoPackage's primary key: It is a column, and the id if there is no other.
- A Shapefile's text: `encoding` decides, then the code page that the file states, then UTF-8 or
  Windows-1252.
- A Shapefile without its `.dbf`: Its fields are empty, with a caution for cameras and obstacles.
- A server's remark of an error, or several versions of an OpenStreetMap object: It is refused.
- One page of a longer answer, as from ArcGIS or a WFS: It is read, with a caution.
- A track that was paused: It is one line as a site, and separate walls as obstacles. A pause of
  over 25 m is an assumption.
- A multipatch, a TIN or a polyhedral surface: It is its outline on the ground.
- A tessellated KML line: It takes the shortest way over the globe. Other lines of a site are
  straight in their CRS.

GeoJSON may have a feature to a line.
"""

from __future__ import annotations

import dataclasses
import os
import re
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from camfence._messages import listed, option, quoted
from camfence.io.geo import gis
from camfence.io.geo.features import Layer, wkt_layer
from camfence.io.geo.geojson import GEOMETRIES, read_geojson
from camfence.io.geo.markup import read_markup
from camfence.io.geo.nested import flatten_table
from camfence.io.geo.osm import osm_format, read_extract
from camfence.io.geo.overpass import read_overpass
from camfence.io.source import TIFF, FilePath, archive, decode, parse_json, read_bytes
from camfence.io.tables.delimited import read_delimited
from camfence.io.tables.excel import read_workbook
from camfence.io.tables.opendocument import read_opendocument
from camfence.io.tables.table import Table, check_extent, from_records

_OUTLINES = ("barrier", "boundary", "landuse", "leisure", "name", "type")
"""Keys of the ways and relations in an OpenStreetMap extract that may be a site."""
_NO_CAMERA = ("guard", "gunshot_detector")


def read_any(
    path: FilePath,
    columns: Mapping[str, str],
    layer: str | None,
    encoding: str | None,
    data: bytes | None = None,
    *,
    lines: bool = False,
    by_id: bool = False,
) -> Table | Layer:
    """`lines` is for a site or obstacles, and `by_id` for a table without positions.

    The caller checks the result with `has_layer`.
    """
    data = data or read_bytes(path)
    found = _read(path, data, columns, layer, encoding, lines=lines, by_id=by_id)
    if lines and isinstance(found, Table):
        found = wkt_layer(found) or found
    return found.flatten() if isinstance(found, Layer) else flatten_table(found)


def has_layer(found: Table | Layer, layer: str | None) -> bool:
    """A file without layers is one, named after the file. A workbook has checked its sheets."""
    if layer is None or (isinstance(found, Layer) and layer == found.name):
        return True
    if isinstance(found, Layer) and len(found.names) > 1:
        return False
    return layer == Path(found.source).stem or (
        isinstance(found, Table) and zipfile.is_zipfile(found.source)
    )


def no_layer(found: Table | Layer, layer: str | None) -> ValueError:
    names = found.names if isinstance(found, Layer) else []
    cure = (
        f"it has {listed(names)}" if names else f"it has no layers, so leave out {option('layer')}"
    )
    return ValueError(f"{found.source} has no layer {quoted(layer)}; {cure}")


def _read(
    path: FilePath,
    data: bytes,
    columns: Mapping[str, str],
    layer: str | None,
    encoding: str | None,
    *,
    lines: bool,
    by_id: bool,
) -> Table | Layer:
    source = os.fspath(path)
    if osm_format(data):
        return _from_extract(source, data, lines=lines)
    if data.startswith(b"PK\3\4"):
        with archive(source, data) as packed:
            if "[Content_Types].xml" in packed.namelist():
                return read_workbook(source, data, packed, columns, layer, by_id=by_id)
            if "content.xml" in packed.namelist():
                return read_opendocument(source, packed, columns, layer, by_id=by_id)
            return gis.read_zipped(source, packed, layer, encoding)
    if data.startswith(gis.GEOPACKAGE):
        return gis.read_geopackage(source, Path(path), data, layer)
    if data.startswith(gis.FLATGEOBUF):
        return gis.read_flatgeobuf(source, data)
    if data.startswith(gis.SHAPEFILE):
        return gis.read_shapefile(source, Path(path), encoding)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValueError(f"{source} is an old or locked workbook; save it as xlsx, unlocked")
    if data.startswith(TIFF) or re.match(rb"\s*ncols\s+\d", data, re.IGNORECASE):
        raise ValueError(f"{source} is a raster; give it as the terrain")

    text, assumed = decode(source, data, encoding)
    if re.match(r"\s*<", text):
        return read_markup(source, data, layer, encoding)
    del data
    found: Table | Layer
    if re.match(r"\s*(?:\{|\[\s*[\[{\]])", text) or source.lower().endswith("json"):
        check_extent(source, text.count('"Feature"'), 1)
        found = _from_json(source, parse_json(source, text, several=True))
    else:
        found = read_delimited(source, text, columns, by_id=by_id)
    return dataclasses.replace(found, assumed_encoding=assumed)


def _from_extract(source: str, data: bytes, *, lines: bool) -> Layer:
    if lines:
        return read_overpass(source, read_extract(source, data, _OUTLINES))
    document = read_extract(source, data, None)
    nodes = document["elements"]
    cameras = [node for node in nodes if node["tags"].get("surveillance:type") not in _NO_CAMERA]
    if not cameras:
        raise ValueError(f"{source} holds no camera tagged man_made=surveillance; export them too")
    found = read_overpass(source, document | {"elements": cameras})
    if others := len(nodes) - len(cameras):
        found.notes.append(f"{source}: passed over guards and gunshot detectors ({others:,})")
    return found


def _from_json(source: str, document: object) -> Table | Layer:
    if isinstance(document, list) and all(isinstance(item, dict) for item in document):
        is_osm = all(item.get("type") in ("node", "way", "relation") for item in document)
        if is_osm and any(item.keys() & {"tags", "nodes", "members"} for item in document):
            return read_overpass(source, {"elements": document})
        if not any(map(_is_geojson, document)):
            return from_records(source, document, "record")
        document = _as_one(source, document)
    if not isinstance(document, dict):
        document = {}
    if isinstance(document.get("elements"), list):
        return read_overpass(source, document)
    if "resources" in document:
        raise ValueError(f"{source} describes a data package; give its deployments.csv")
    if document.get("format") == "camfence-schedule":
        raise ValueError(f"{source} is a schedule; give the file of the cameras or the site here")
    return read_geojson(source, document)


def _is_geojson(item: dict[str, Any]) -> bool:
    kind = item.get("type")
    return kind in ("Feature", "FeatureCollection") or (
        kind in GEOMETRIES and "coordinates" in item
    )


def _as_one(source: str, items: list[dict[str, Any]]) -> dict[str, Any]:
    """A sequence of features, shapes or collections, as one collection."""
    if len({str(item["crs"]) for item in items if item.get("crs")}) > 1:
        raise ValueError(f"{source} mixes CRSs; export it in one")
    features = []
    for item in items:
        if item.get("type") == "FeatureCollection" and isinstance(item.get("features"), list):
            features += item["features"]
        else:
            features.append({"geometry": item} if item.get("type") in GEOMETRIES else item)
    crs = next((item["crs"] for item in items if item.get("crs")), None)
    return {"type": "FeatureCollection", "features": features, "crs": crs}
