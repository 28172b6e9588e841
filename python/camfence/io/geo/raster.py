"""GeoTIFF and ESRI ASCII grids, through rasterio.

A raster, or a file beside it, can send GDAL to an address. So the driver is chosen here from the
first bytes, GDAL is told that the folder is empty, and the companion files are read as plain text.
"""

from __future__ import annotations

import html
import math
import os
import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from camfence._arrays import Floats
from camfence._host import need
from camfence._messages import quoted
from camfence._warnings import ignoring
from camfence.io.geo import crs as frames
from camfence.io.geo.ascii_grid import clean_grid
from camfence.io.geo.elevation_units import stated_units
from camfence.io.source import TIFF, FilePath, decode, local_path, read_bytes

MAX_CELLS = 100_000_000

_KEYWORD = re.compile(r"^[ \t]*([a-z]+)[ \t]+(\S+)", re.MULTILINE)


class Raster:
    """The first band of an open raster, and what its companion files add."""

    def __init__(self, name: str, path: Path, dataset: Any) -> None:
        self.name, self._dataset = name, dataset
        if dataset.tags(ns="OVERVIEWS") or Path(f"{path}.msk").exists():
            raise ValueError(
                f"{name} keeps its overviews or its mask in another file, which camfence does not "
                "open; export it as one GeoTIFF with a no-data value"
            )
        kinds = {kind.name for kind in dataset.colorinterp}
        has_alpha = dataset.count > 1 and dataset.colorinterp[-1].name == "alpha"
        if kinds & {"red", "palette"} or dataset.count - has_alpha != 1:
            raise ValueError(f"{name} is a picture or has several bands; give one of elevations")
        if "complex" in dataset.dtypes[0]:
            raise ValueError(f"{name} holds complex numbers; give a raster of elevations")
        check_cells(name, math.prod(dataset.block_shapes[0]), "export it as a tiled GeoTIFF")
        self.shape: tuple[int, int] = dataset.shape
        extra = _companion(Path(f"{path}.aux.xml"))
        stated = _element(extra, "SRS") or (dataset.crs.to_wkt() if dataset.crs else None)
        prj = _companion(path.with_suffix(".prj")).strip()
        arc_info = (
            dict(_KEYWORD.findall(prj.lower())) if prj.lower().startswith("projection") else {}
        )
        self.crs: str | None = stated or (_arc_info(prj, arc_info) if arc_info else prj) or None
        self.transform = self._transform(path, _element(extra, "GeoTransform"))
        self.units = stated_units(dataset, extra, arc_info.get("zunits", ""))
        """What the file and its companions give as the unit of elevation."""
        try:
            self._no_data = float(_element(extra, "NoDataValue") or "nan")
            self._scale = float(_element(extra, "Scale") or dataset.scales[0])
            self._offset = float(_element(extra, "Offset") or dataset.offsets[0])
        except ValueError as error:
            raise ValueError(f"{name}.aux.xml is damaged ({error}); remove it") from None

    def _transform(self, path: Path, override: str) -> Any:
        """From column and row to x and y, at the corners of cells."""
        found = self._dataset.transform
        if override:
            try:
                found = type(found).from_gdal(*map(float, override.split(",")))
            except (ValueError, TypeError):
                raise ValueError(
                    f"{self.name}.aux.xml: its GeoTransform is not six numbers; mend or remove it"
                ) from None
        elif found.is_identity:
            world = "".join(_companion(path.with_suffix(end)) for end in (".tfw", ".tifw", ".wld"))
            try:
                a, d, b, e, x, y = map(float, world.replace(",", ".").split())
            except ValueError:
                raise ValueError(
                    f"{self.name} has no position or cell size; export it as a GeoTIFF with both"
                ) from None
            found = type(found)(a, b, x - (a + b) / 2, d, e, y - (d + e) / 2)
        if found.is_degenerate or not np.isfinite(found[:6]).all():
            raise ValueError(f"{self.name} has cells of no size; export it again")
        return found

    def read(self, rows: tuple[int, int], columns: tuple[int, int]) -> Floats:
        """The values in a window, NaN where there are none."""
        raw = self._dataset.read(1, window=(rows, columns), masked=True)
        if self._dataset.count > 1:  # GDAL masks by an alpha band only if it is of 8 or 16 bits
            raw[~(self._dataset.read(2, window=(rows, columns)) > 0)] = np.ma.masked
        with np.errstate(over="ignore", invalid="ignore"):
            values: Floats = raw.data.astype(np.float64)
            values[np.ma.getmaskarray(raw) | (raw.data == self._no_data)] = np.nan
            values *= self._scale
            values += self._offset
        return values


def check_cells(name: str, count: float, cure: str) -> None:
    if not count <= MAX_CELLS:
        raise ValueError(
            f"{name}: {count:,.0f} cells would be read, and the limit is {MAX_CELLS:,}; {cure}"
        )


@contextmanager
def open_raster(path: FilePath) -> Iterator[Raster]:
    name, file = os.fspath(path), local_path(path).absolute()
    rasterio = need("rasterio", "geo", "reading terrain")
    with file.open("rb") as stream:
        is_tiff = stream.read(4) in TIFF
    quiet = {"GDAL_DISABLE_READDIR_ON_OPEN": "EMPTY_DIR", "GDAL_PAM_ENABLED": "NO"}
    with (
        rasterio.Env(**quiet, GTIFF_REPORT_COMPD_CS="YES"),
        ignoring(rasterio.errors.NotGeoreferencedWarning),
    ):
        try:
            if is_tiff:
                with rasterio.open(file, driver="GTiff") as dataset:
                    yield Raster(name, file, dataset)
            else:
                with (
                    rasterio.MemoryFile(clean_grid(name, file), ext=".asc") as memory,
                    memory.open(driver="AAIGrid", DATATYPE="Float64") as dataset,
                ):
                    yield Raster(name, file, dataset)
        except Exception as error:
            # GDAL's own errors come through under no public base class.
            if not type(error).__module__.startswith("rasterio"):
                raise
            cause = quoted(error.__cause__ or error)
            raise ValueError(f"{name} is damaged or cut short ({cause}); export it again") from None


def raster_crs(path: FilePath) -> str | None:
    """The map CRS that a raster states, if it is one."""
    with open_raster(path) as raster:
        return raster.crs if raster.crs and frames.is_known(raster.crs) else None


def _arc_info(prj: str, keywords: dict[str, str]) -> str:
    """The CRS of a .prj in ArcInfo's keywords, which GDAL reads only beside a grid."""
    shifts = (keywords.get(key, "0").strip("-+0.") for key in ("xshift", "yshift"))
    if any(shifts) or keywords.get("units") in ("ds", "dm", "dms", "radians"):
        return prj  # GDAL would drop these, so the CRS stays unknown
    rasterio = need("rasterio", "geo", "reading terrain")
    with tempfile.TemporaryDirectory() as folder, rasterio.Env(GDAL_DISABLE_READDIR_ON_OPEN="NO"):
        grid = Path(folder, "a.asc")
        grid.write_text("ncols 1\nnrows 1\nxllcorner 0\nyllcorner 0\ncellsize 1\n0\n")
        grid.with_suffix(".prj").write_text(prj + "\n", encoding="utf-8")
        with rasterio.open(grid, driver="AAIGrid") as dataset:
            return str(dataset.crs.to_string()) if dataset.crs else prj


def _companion(path: Path) -> str:
    for each in (path, path.with_suffix(path.suffix.upper())):
        if each.is_file() and each.stat().st_size:
            return decode(str(each), read_bytes(each, 2**24)).text
    return ""


def _element(xml: str, tag: str) -> str:
    found = re.search(rf"<{tag}(?: [^<>]*)?>([^<]*)<", xml)
    return html.unescape(found[1]).strip() if found else ""
