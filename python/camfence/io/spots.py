"""Where new cameras may stand: points, lines and polygons, in the site's frame."""

from __future__ import annotations

import os

import numpy as np
import shapely

from camfence._arrays import Shapes
from camfence._messages import counted
from camfence.io.formats import has_layer, no_layer, read_any
from camfence.io.geo import crs as frames
from camfence.io.geo.features import Layer, table_notes
from camfence.io.geo.osm import osm_format
from camfence.io.obstacles.outlines import shape_of, singles
from camfence.io.obstacles.reader import mover
from camfence.io.obstacles.sources import Source
from camfence.io.source import FilePath, read_bytes
from camfence.io.tables.columns import Columns
from camfence.io.tables.positions import read_positions
from camfence.io.unread import Contents, contents_of, notes_on, said_in
from camfence.model.cameras import MAX_METRES
from camfence.model.sites import Site


def read_spots(
    path: FilePath,
    site: Site,
    *,
    crs: object = None,
    layer: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> tuple[Shapes, list[str], Contents]:
    """Every shape of a map file, or every row of a table as a point; and the notes."""
    name, given, data = os.fspath(path), frames.given_crs(crs), read_bytes(path)
    if osm_format(data):
        raise ValueError(
            f"{name} is a whole OpenStreetMap extract, which does not say where a camera may "
            "stand; export the poles, roads or parcels, as GeoJSON or Overpass JSON"
        )
    found = read_any(path, {}, layer, encoding, data, lines=True)
    if not has_layer(found, layer):
        raise no_layer(found, layer)
    if isinstance(found, Layer):
        shapes, notes = _shapes(found), found.notes
        notes += notes_on(name, said_in(each.properties for each in found.features), "spots")
        contents = contents_of((each.properties for each in found.features), lambda *_: False)
        source = Source(name, [], found.crs, False, found.degrees_by_default)
    else:
        columns = Columns(found, {}, decimal)
        points, stated = read_positions(columns, given, prefer_degrees=site.crs is not None)
        if columns.faults:
            raise columns.error()
        shapes, notes = np.asarray(shapely.points(points)), table_notes(found)
        notes += notes_on(name, columns.unread(), "spots")
        source, contents = Source(name, [], stated, False), columns.contents()
    if not len(shapes):
        raise ValueError(f"{name} holds no spots; give points, lines or polygons")
    points = shapely.get_coordinates(shapes)
    move = mover(source, points, site, given, notes)
    if site.crs and frames.could_be_degrees(points) and np.ptp(points, axis=0).max() < 10:
        shapes = shapely.segmentize(shapes, frames.STEP_DEGREES)
    points = move(shapely.get_coordinates(shapes))
    if not (np.abs(points) <= MAX_METRES).all():
        raise ValueError(f"{name}: a spot lies off the site's map; check its position and the CRS")
    kinds = np.bincount(shapely.get_dimensions(shapes), minlength=3).tolist()
    counts = [counted(n, k) for n, k in zip(kinds, ("point", "line", "polygon"), strict=True) if n]
    notes.append(f"Spots: {', '.join(counts)}")
    return np.asarray(shapely.set_coordinates(shapes, points)), notes, contents


def _shapes(layer: Layer) -> Shapes:
    parts = []
    for at, (_, geometry) in enumerate(layer.features, 1):
        try:
            if (shape := shape_of(geometry)) is None:
                raise ValueError("it has no shape; draw it, or remove it")
            if any(part.area and not part.is_valid for part in singles(shape)):
                raise ValueError("its outline crosses itself; mend it")
        except ValueError as error:
            raise ValueError(f"{layer.source}, feature {at}: {error}") from None
        parts += singles(shape)
    return np.array(parts, dtype=object)
