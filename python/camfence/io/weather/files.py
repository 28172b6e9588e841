"""TMY3, EPW and PVGIS files, each with its own time convention and its own mark for a gap.

What a row is, and what marks a gap:

- TMY3: The hour that ends at its time, in standard time. A gap is -9900.
- EPW: The same. One from PVGIS is read as PVGIS's typical year is. A gap is 9999.
- PVGIS typical year, CSV or JSON: An instant in UTC, at its time plus the stated offset. A gap is
  negative, or missing.
- PVGIS hourly series, CSV or JSON: An instant in UTC, on the panel that was ordered; so `tilt` and
  `bearing` are refused.
"""

from __future__ import annotations

import io
import os
import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from camfence._arrays import Floats
from camfence._host import need
from camfence._messages import quoted
from camfence.io.source import FilePath, decode, parse_json, read_bytes

_BRIGHTEST = 2000.0
"""Watts a square metre. More is a mark for a gap, as EPW's 9999 is. TMY3's mark is negative."""
_OFFSET = re.compile(r"Irradiance Time Offset \(h\): *(-?[\d.]+)")
_ON_PANEL = ("poa_direct", "poa_sky_diffuse", "poa_ground_diffuse")


@dataclass(frozen=True)
class Weather:
    """Hourly sunshine at one place, in watts a square metre. A gap is NaN."""

    name: str
    latitude: float
    longitude: float
    zone: float | None
    """The hours by which the file's clock is ahead of UTC; None if it keeps UTC."""
    hours: Floats
    """The middle of each row's hour, from 1970 on the file's clock."""
    sunshine: dict[str, Floats]
    """pvlib's `ghi`, `dni` and `dhi`; or `panel` alone, if the file has allowed for the tilt."""
    is_typical: bool = True


def pvlib() -> Any:
    return need("pvlib", "weather", "a season from dates or a weather file")


def read_file(path: FilePath) -> Weather:
    """pvlib is handed the text, since it would fetch a path that starts as an address does."""
    name, readers = os.fspath(path), pvlib().iotools
    text = decode(name, read_bytes(path)).text.replace("\r\n", "\n").replace("\r", "\n").lstrip()
    head = text[:4000]
    if head.startswith("LOCATION,"):
        kind, read = "EPW", _epw
    elif "Date (MM/DD/YYYY)," in head:
        kind, read = "TMY3", _tmy3
    elif head.startswith(("Latitude (decimal degrees)", "{")):
        kind, read = "PVGIS", _pvgis
        if head.startswith("{"):
            parse_json(name, text)  # which says where it is broken
    else:
        raise ValueError(
            f"{name} is no weather file that camfence reads; give a TMY3, EPW or PVGIS file as it "
            "was downloaded"
        )
    try:
        found = Weather(name, *read(readers, text))
    except (ValueError, LookupError, TypeError, AttributeError, ArithmeticError) as error:
        raise ValueError(
            f"{name} is not a whole {kind} file ({quoted(error)}); download it again, and do not "
            "save it from a spreadsheet"
        ) from None
    if not (abs(found.latitude) <= 90 and abs(found.longitude) <= 180):
        raise ValueError(f"{name} states no place on the map; mend its latitude and longitude")
    if not len(found.hours):
        raise ValueError(f"{name} holds no hours; download it again")
    return found


def _tmy3(readers: Any, text: str) -> tuple[Any, ...]:
    """A row is the hour that ends at its time, in standard time."""
    rows, about = readers.read_tmy3(io.StringIO(text), map_variables=True)
    return about["latitude"], about["longitude"], about["TZ"], _hours(rows) - 0.5, _sky(rows)


def _epw(readers: Any, text: str) -> tuple[Any, ...]:
    """The same, but pvlib gives the hour's start. PVGIS writes instants, and always in UTC."""
    rows, about = readers.read_epw(io.StringIO(text))
    zone, hours = about["TZ"], _hours(rows) + 0.5
    if offset := _OFFSET.search(text[:4000]):
        zone, hours = None, _hours(rows) + 1 + float(offset[1])
    return about["latitude"], about["longitude"], zone, hours, _sky(rows)


def _pvgis(readers: Any, text: str) -> tuple[Any, ...]:
    """A row is an instant in UTC, which stands for the hour round it."""
    form = "json" if text.startswith("{") else "csv"
    if is_typical := "time(UTC)" in text:
        rows, about = readers.read_pvgis_tmy(io.BytesIO(text.encode()), form, map_variables=True)
        sunshine = _sky(rows)
    else:
        rows, about = readers.read_pvgis_hourly(io.StringIO(text), form, map_variables=True)
        parts = ("poa_global",) if "poa_global" in rows else _ON_PANEL
        sunshine = {"panel": np.sum([_watts(rows, part) for part in parts], axis=0)}
    stated = about["inputs"].get("location", about["inputs"])
    offset = stated.get("irradiance_time_offset") or stated.get("irradiance time offset") or 0
    hours = _hours(rows) + float(offset) * is_typical
    return float(stated["latitude"]), float(stated["longitude"]), None, hours, sunshine, is_typical


def _hours(rows: Any) -> Floats:
    minutes = rows.index.tz_localize(None).to_numpy().astype("datetime64[m]")
    if np.isnat(minutes).any():
        raise ValueError("a row has no time")
    return np.asarray(minutes.astype(np.int64) / 60, dtype=np.float64)


def _sky(rows: Any) -> dict[str, Floats]:
    return {name: _watts(rows, name) for name in ("ghi", "dni", "dhi")}


def _watts(rows: Any, column: str) -> Floats:
    values = np.asarray(
        need("pandas", "weather", "").to_numeric(rows[column], errors="coerce"), float
    )
    # A sensor may read a little below zero in the dark.
    return np.where((values > -10) & (values <= _BRIGHTEST), values.clip(min=0), np.nan)
