"""Saving changed cameras in their user's terms, for a reader with the options that read them.

`camfence plan` reads the file of `camfence place` or `camfence aim` with the flags that they share,
and gives the same lifetime. Each reads and plans it so before it replaces the target, and reports
that lifetime. Flags under which a field would be lost, as `--column range=` with a new range, are
refused before the search.

- Rows: The cameras that were planned on, then the new ones. The column `added` of `place`, or
  `turned` of `aim`, is `no` or `yes`. Rows that were skipped or left out, and columns that fed no
  field, stay in your own file only.
- Positions: In your file's CRS and unit; from nothing, in the site file's. Old cameras keep their
  digits. New ones are rounded to about a micrometre, unless that costs lifetime.
- CRS: Where `--crs` does not give it, a table states it in the column `xy_crs`, and GeoJSON in its
  `crs` member.
- Headings: From your file's north, which the header names if yours did. `aim` keeps yours in
  `old_heading`, with the same north and unit. A camera that does not turn keeps its digits; a new
  heading is rounded to a millionth of a degree, unless that costs lifetime.
- Turns: As your column gave them, empty cells included. Aiming the saved file again counts them
  from its new headings.
- Other fields: All filled in, in metres, degrees and the run's unit of time. A column named by
  `--column` keeps its name and unit.
- Layer: With `--layer`, a column `layer` holds its name. Any camera file whose rows all name a
  layer there counts as that layer.
- Text: UTF-8, with a byte-order mark where Excel or `--encoding` would misread it.
"""

from __future__ import annotations

import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from camfence._arrays import Floats
from camfence._tolerances import SAME_UNIT
from camfence.io.cameras.frame import Survey, from_frame
from camfence.io.cameras.plausible import CODES, TALL
from camfence.io.cameras.writer import check_camera_path
from camfence.io.geo import crs as frames
from camfence.io.geo.geojson import write_features
from camfence.io.source import FilePath
from camfence.io.tables import headers
from camfence.io.tables.delimited import as_id, as_text, write_rows
from camfence.io.tables.positions import CRS_COLUMN
from camfence.io.tables.units import LENGTHS, TIMES
from camfence.io.words.names import ALIASES
from camfence.model.cameras import OPTIONAL, RULES, Cameras
from camfence.model.sites import Site

LAYER_COLUMN = "layer"
"""Names the layer of a file that has none of its own."""

Cells = list[Any]


@dataclass(frozen=True)
class Layout:
    """How some cameras were given, and the options with which they were read."""

    cameras: Cameras
    survey: Survey
    pixels: Floats | None = None
    """Each camera's, if ranges are limited by them."""
    time_unit: str | None = None
    crs: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    filled: Sequence[str] = ()
    """The options that give what a file leaves out: fields, and `time_unit`."""
    layer: str | None = None
    encoding: str | None = None
    turns: Floats | None = None
    """How far each camera may turn, if a column says; NaN for an empty cell."""

    @property
    def north(self) -> str:
        """What the headings of `poses` count from, in words."""
        crs = self.survey.source or self.survey.frame
        north = self.survey.north or ("true" if frames.is_degrees(crs) else "grid")
        return f"{north} north" if crs else "the y axis"

    def turns_or(self, usual: float) -> Floats:
        if self.turns is None:
            return np.full(len(self.cameras), usual)
        return np.where(np.isnan(self.turns), usual, self.turns)

    def old_headings(self) -> dict[str, Cells]:
        """A column of the headings that were read, in the north and unit of the saved ones."""
        header, cells = self._column("heading", self.poses(self.cameras)[1])
        unit = headers.unit_in("heading", header)
        is_degrees = headers.UNITS["heading"].get(unit, 1) == 1
        return {"old_heading" if is_degrees else f"old_heading ({unit})": cells}

    def check_path(self, path: FilePath, site: Site) -> None:
        has_place = self.survey.frame is not None or self.crs == frames.LOCAL
        if not (has_place and _is_map(path)):
            check_camera_path(path, site)

    def poses(self, cameras: Cameras, *, exact: bool = False) -> tuple[Floats, Floats]:
        """Points and headings in the user's frame. `cameras` start with those that were read.

        What has not changed keeps the user's own digits. The rest is rounded to about a
        micrometre and a millionth of a degree, unless `exact`.
        """
        survey, old, count = self.survey, self.cameras, len(self.cameras)
        points, headings = from_frame(survey, self.crs, cameras)
        if not exact:
            points = points.round(11 if frames.is_degrees(survey.source) else 6)
            headings = headings.round(6) % 360
        stays = (cameras.x[:count] == old.x) & (cameras.y[:count] == old.y)
        points[:count][stays] = survey.points[stays]
        stays &= (cameras.heading[:count] == old.heading) & np.isfinite(survey.headings)
        headings[:count][stays] = survey.headings[stays]
        return points, headings

    def write(
        self,
        path: Path,
        cameras: Cameras,
        extra: Mapping[str, Sequence[object]],
        *,
        pixels: float = math.nan,
        turn: float = math.nan,
        exact: bool = False,
    ) -> None:
        """`extra` are more columns, which the reader passes over.

        `pixels` and `turn` are those of the new cameras.
        """
        points, headings = self.poses(cameras, exact=exact)
        is_map, blank = _is_map(path), [None] * len(cameras)
        ids = cameras.id.tolist()
        table: dict[str, Cells] = {self._name("id"): ids if is_map else list(map(as_id, ids))}
        if not is_map:
            table |= self._positions(points)
        values = {name: getattr(cameras, name) for name in RULES if name not in ("x", "y")}
        values["heading"] = headings
        if self.pixels is not None:
            values["pixels"] = np.append(self.pixels, [pixels] * (len(cameras) - len(self.pixels)))
        if self.turns is not None or not math.isnan(turn):
            new = [turn] * (len(cameras) - len(self.cameras))
            values["turn"] = np.append(self.turns_or(math.nan), new)
        for name, column in values.items():
            if name not in OPTIONAL or cameras._has(name) or name in {*self.filled, *self.columns}:
                table.setdefault(*self._column(name, column))
        for name in filter(None, self.columns.values()):
            if headers.key(name) not in map(headers.key, table):
                table[name] = blank  # it has had its say, but the reader is told to find it
        if self.layer is not None:
            table.setdefault(LAYER_COLUMN, [self.layer] * len(cameras))
        for name, cells in extra.items():
            table[f"{name} 2" if self._is_taken(name) else name] = list(cells)
        if is_map:
            self._write_map(path, table, points)
        else:
            first, *rest = table.values()
            rows = zip(first, *(map(_text, cells) for cells in rest), strict=True)
            with path.open("w", newline="", encoding="utf-8", errors="replace") as file:
                write_rows(file, list(map(as_text, table)), rows, path.suffix.lower())
        self._mark_encoding(path)

    def _write_map(self, path: Path, table: Mapping[str, Cells], points: Floats) -> None:
        source = self.survey.source or self.survey.frame
        is_usual = source is None or (_same(source, frames.DEGREES) and self._is_implied(source))
        features = (
            (dict(zip(table, row, strict=True)), json.dumps({"type": "Point", "coordinates": at}))
            for at, *row in zip(points.tolist(), *table.values(), strict=True)
        )
        write_features(path, features, crs=None if is_usual or not source else _short(source))

    def _mark_encoding(self, path: Path) -> None:
        """A byte-order mark overrules the reader's `encoding`, and tells Excel of UTF-8."""
        data = path.read_bytes()
        try:
            is_plain = data.decode(self.encoding or "ascii") == data.decode("ascii")
        except (UnicodeError, LookupError):
            is_plain = False
        if not is_plain:
            path.write_bytes("\ufeff".encode() + data)

    def _is_taken(self, name: str) -> bool:
        return headers.key(name) in map(headers.key, self.columns.values())

    def _name(self, name: str, remark: str | None = None) -> str:
        """The header by which the reader finds a field."""
        if mapped := self.columns.get(name):
            return mapped
        free = next(n for n in (name, *ALIASES[name].split()) if not self._is_taken(n))
        return f"{free} ({remark})" if remark else free

    def _is_implied(self, source: str) -> bool:
        """Whether the reader takes coordinates to be in this CRS without being told."""
        given = None if self.crs == frames.LOCAL else self.crs
        if frames.is_degrees(source) and not frames.is_degrees(given):
            given = frames.DEGREES
        return given is not None and _same(source, given)

    def _positions(self, points: Floats) -> dict[str, Cells]:
        source, mapped = self.survey.source, {name for name, to in self.columns.items() if to}
        told = source is not None and not self._is_implied(source)
        if "position" in mapped:
            code = _short(source).removeprefix("EPSG:") if source else ""
            start = f"SRID={code};" * code.isdecimal()
            cells = [f"{start}POINT ({_text(x)} {_text(y)})" for x, y in points.tolist()]
            return {self.columns["position"]: cells}
        names = ("x", "y")
        if frames.is_degrees(source):
            is_off = "" in (self.columns.get("longitude"), self.columns.get("latitude"))
            if "longitude" in mapped or not (told or is_off or "x" in mapped):
                names = ("longitude", "latitude")
            else:
                told = told or not frames.is_degrees(None if self.crs == frames.LOCAL else self.crs)
        table = {}
        for name, values in zip(names, points.T, strict=True):
            header = self._name(name, self.survey.unit)
            size = headers.UNITS[name].get(headers.unit_in(name, header))
            if size and source and name in ("x", "y"):
                size /= frames.unit(source)
                size = None if abs(size - 1) < SAME_UNIT else size  # the CRS's own kind of foot
            table[header] = _numbers(values, size or 1)
        if told and source:
            table[CRS_COLUMN] = [_short(source)] * len(points)
        return table

    def _column(self, name: str, values: Floats) -> tuple[str, Cells]:
        remark = None
        if name == "heading" and self.survey.north:
            remark = f"{self.survey.north} north"
        elif name == "lifetime" and "time_unit" not in self.filled:
            remark = self.time_unit
        elif name in ("night_power", "solar") and "watts" in self.filled:
            remark = "x"  # beside a draw, a bare number could be watts
        header = self._name(name, remark)
        unit = headers.unit_in(name, header)
        spelled = np.zeros(len(values), dtype=bool)
        if name == "lifetime":
            cells = _numbers(values, 1)
            if self.time_unit:
                implied = TIMES.get(unit) or (self.time_unit if "time_unit" in self.filled else "")
                if implied != self.time_unit or np.isin(values, CODES).any():
                    spelled, unit = np.isfinite(values), self.time_unit
        else:
            cells = _numbers(values, headers.UNITS[name].get(unit, 1))
            # Bare, these would pass for codes or centimetres.
            if name in ("height", "range", "night_range"):
                spelled = np.isin((values / LENGTHS.get(unit, 1)).round(6), CODES)
                spelled |= (values > TALL) & (name == "height")
        for at in np.flatnonzero(spelled).tolist():
            cells[at] = f"{_text(cells[at])} {unit or 'm'}"
        return header, cells


def _is_map(path: FilePath) -> bool:
    return Path(path).suffix.lower() == ".geojson"


def _same(one: str, other: str) -> bool:
    return bool(frames.parse(one).equals(frames.parse(other), ignore_axis_order=True))


def _short(crs: str) -> str:
    code = frames.parse(crs).to_authority(min_confidence=100)
    return ":".join(code) if code else " ".join(crs.split())


def _numbers(values: Floats, size: float) -> Cells:
    """In a unit of that size. Fifteen digits undo the noise of converting there and back."""
    numbers = values.tolist() if size == 1 else [float(f"{v:.15g}") for v in values / size]
    return [None if math.isnan(v) else "inf" if v == math.inf else v for v in numbers]


def _text(cell: object) -> str:
    if not isinstance(cell, float):
        return "" if cell is None else as_text(str(cell))
    text = repr(cell).removesuffix(".0")
    # Three decimals would be thousands to a reader that expects a decimal comma.
    return text + "0" * (text[-4:-3] == "." and "e" not in text)
