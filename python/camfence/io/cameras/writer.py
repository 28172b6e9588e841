"""Writing cameras so that `read_cameras` gives them back."""

from __future__ import annotations

import json
import math
from pathlib import Path

import numpy as np

from camfence._files import atomic_path
from camfence.io.cameras.plausible import CODES
from camfence.io.geo.compass import on_the_globe
from camfence.io.geo.geojson import need_map, write_features
from camfence.io.source import FilePath
from camfence.io.tables.delimited import as_id, open_for_spreadsheet, write_rows
from camfence.model.cameras import OPTIONAL, RULES, Cameras
from camfence.model.sites import Site


def check_camera_path(path: FilePath, site: Site | None) -> None:
    suffix = Path(path).suffix.lower()
    if suffix not in (".csv", ".tsv", ".geojson"):
        raise ValueError(f"{path}: cameras are saved as .csv, .tsv or .geojson; use one of these")
    if suffix == ".geojson":
        need_map(path, site)


def write_cameras(path: FilePath, cameras: Cameras, site: Site | None = None) -> None:
    """Save cameras as .csv, .tsv or .geojson.

    If `site` has a place on the map, positions are longitude and latitude, and headings are from
    true north. Otherwise they are written as they are.
    """
    check_camera_path(path, site)
    columns = {name: getattr(cameras, name) for name in RULES}
    columns = {name: v for name, v in columns.items() if name not in OPTIONAL or cameras._has(name)}
    if site is not None and site.crs:
        del columns["x"], columns["y"]
        degrees, aims = on_the_globe(cameras, site.crs)
        longitude, latitude = degrees.T
        columns = {
            "longitude": longitude,
            "latitude": latitude,
            **columns,
            "heading": aims.round(6),
        }
    cells = {name: values.tolist() for name, values in columns.items()}
    for name in columns.keys() & {"height", "range", "night_range"}:
        for at in np.flatnonzero(np.isin(columns[name], CODES)).tolist():
            cells[name][at] = f"{cells[name][at]} m"  # or it would pass for a code for unknown
    is_map = Path(path).suffix.lower() == ".geojson"
    rows = zip(cameras.id if is_map else map(as_id, cameras.id), *cells.values(), strict=True)
    with atomic_path(path) as scratch:
        if (suffix := scratch.suffix.lower()) == ".geojson":
            names = ["id", *list(columns)[2:]]
            features = (
                (
                    dict(
                        zip(
                            names,
                            [name, *("inf" if v == math.inf else v for v in rest)],
                            strict=True,
                        )
                    ),
                    json.dumps({"type": "Point", "coordinates": [x, y]}),
                )
                for name, x, y, *rest in rows
            )
            write_features(scratch, features)
        else:
            with open_for_spreadsheet(scratch, cameras.id) as file:
                write_rows(file, ["id", *columns], rows, suffix)
