"""`read_weather`: the hours between two dates, with their night and their sun.

- Night is an hour in which the sun is ever below the horizon at the site, or at the file's place if
  the site is on no map. With a mapped site and `None` for the file, there is night and no sun.
- A panel is level unless it has a `tilt`, and faces the equator unless it has a `bearing`. pvlib
  finds what falls on it, under an evenly bright sky and over ground that throws back a fifth.
- A gap in daylight counts as no sun, with a note.
- A typical year serves for any dates, with 28 February again for a leap day. Half of all years are
  duller, so leave a margin. A series of real years that misses the dates lends its last twelve
  months, with a note.
- A file from over 200 km away gets a caution, and is read at the same time by the sun. One from
  across the equator and over 23.5 degrees of latitude away is refused.
- Dates without a UTC offset are in the file's standard time, or else in the zone of the site's
  longitude. A note gives the offset.
"""

from __future__ import annotations

import math
import numbers
from collections.abc import Callable
from datetime import date, datetime, timedelta, timezone

import numpy as np

from camfence._arrays import Floats, Mask
from camfence._messages import Assumption, RiskyAssumption, counted, deliver, distance, option
from camfence.io import dates
from camfence.io.geo import crs as frames
from camfence.io.source import FilePath
from camfence.io.tables.units import time_unit_name
from camfence.io.weather import sky
from camfence.io.weather.files import Weather, read_file
from camfence.model.clock import SECONDS
from camfence.model.season import MAX_SUN, Season
from camfence.model.sites import Site

MAX_DAYS = 3660
_YEARS = 1900, 2200
_NEAR = 200_000.0
"""Metres within which a weather file passes for the site's own."""
_STRAY = 0.1
"""The share of a file's sun that may fall in the site's night before its clock is in doubt."""
_TROPICS = 23.5
_EARTH = 6_371_000.0
_YEAR = 8760


def read_weather(
    path: FilePath | None,
    start: datetime | date | str,
    end: datetime | date | str,
    site: Site | None = None,
    *,
    tilt: float = 0.0,
    bearing: float | None = None,
    time_unit: str = "hours",
    report: Callable[[str], object] | None = None,
    strict: bool = False,
) -> Season:
    """The season from `start` until `end`, hour by hour, from a TMY3, EPW or PVGIS file.

    Night is when the sun is down at `site`, or at the file's place if the site is on no map. With
    None for a file there is night and no sun. Panels are tilted by `tilt` degrees from level, and
    face `bearing`, by default the equator. `time_unit` is that of the cameras' lifetimes. `report`
    is told of what was assumed, as of gaps in the data, and `strict` makes any assumption an error.
    """
    if (unit := time_unit_name(time_unit)) not in SECONDS:
        raise ValueError(f"{unit} have no fixed length; give {option('time_unit', 'days')}")
    _check_panel(tilt, bearing)
    first, last = _moment("start", start), _moment("end", end)
    weather = None if path is None else read_file(path)
    notes: list[str] = []
    latitude, longitude, is_near = _place(site, weather, notes)
    zone = weather.zone if weather and is_near else None
    local = timezone(timedelta(hours=round(longitude / 15) if zone is None else zone))
    if first.tzinfo is None:
        first = first.replace(tzinfo=last.tzinfo or local)
        notes.append(f"The season starts at {first.isoformat(' ', 'minutes')}; no summer time")
    count = _hours_between(first, dates.moment("end", end, first.tzinfo))
    night, is_sunless = sky.darkness(first.timestamp() / 3600, count, latitude, longitude)
    sun = np.zeros(count)
    if weather is None:
        notes.append("No weather file is given, so there is night and no sun")
    else:
        if "panel" in weather.sunshine and (tilt or bearing is not None):
            raise ValueError(
                f"{weather.name} gives the sun on the panel that it was ordered for; leave out "
                f"{option('tilt')} and {option('bearing')}"
            )
        facing = (180 if latitude >= 0 else 0) if bearing is None else bearing
        # A file from further east or west is read at the same time by the sun.
        turn = round(((longitude - weather.longitude + 180) % 360 - 180) / 15)
        middles = first.timestamp() / 3600 + np.arange(count) + 0.5 + turn + (weather.zone or 0)
        watts = _at(weather, sky.on_panel(weather, tilt, facing), middles, notes)
        sun = _without_gaps(weather, watts, is_sunless, notes)
    deliver(notes, report, strict=strict)
    return Season(3600 / SECONDS[unit], night, sun, start=first, time_unit=unit)


def _check_panel(tilt: float, bearing: float | None) -> None:
    if not (isinstance(tilt, numbers.Real) and 0 <= float(tilt) <= 90):
        raise ValueError(f"{option('tilt', tilt)} is no tilt; give degrees from 0 (level) to 90")
    if bearing is not None and not (
        isinstance(bearing, numbers.Real) and 0 <= float(bearing) <= 360
    ):
        raise ValueError(
            f"{option('bearing', bearing)} is no bearing; give degrees from north, 0 to 360"
        )


def _moment(name: str, given: datetime | date | str) -> datetime:
    moment = dates.moment(name, given)
    if not _YEARS[0] <= moment.year <= _YEARS[1]:
        raise ValueError(f"{option(name, given)} is out of bounds; give a year from 1900 to 2200")
    return moment


def _hours_between(first: datetime, last: datetime) -> int:
    hours = math.ceil((last.timestamp() - first.timestamp()) / 3600)
    if hours <= 0:
        raise ValueError(f"{option('end')} is not after {option('start')}; check the years")
    if hours > 24 * MAX_DAYS:
        raise ValueError(
            f"the season has {hours / 24:,.0f} days, and {MAX_DAYS:,} is the most; give an "
            f"earlier {option('end')}"
        )
    return hours


def _place(
    site: Site | None, weather: Weather | None, notes: list[str]
) -> tuple[float, float, bool]:
    """The latitude and longitude for the night, and whether the file is from near there."""
    if site is not None and not isinstance(site, Site):
        raise TypeError(f"site is a {type(site).__name__}; give a Strip or a Ring")
    if site is None or not site.crs:
        if weather is None:
            raise ValueError("the night needs a place; give a site on the map, or a weather file")
        notes.append(
            f"Night is that of the weather file's place, lat {weather.latitude:g}, "
            f"lon {weather.longitude:g}"
        )
        return weather.latitude, weather.longitude, True
    middle = np.array(site.polygon.centroid.coords)
    ((longitude, latitude),) = frames.convert(middle, site.crs, frames.DEGREES).tolist()
    if weather is None:
        return latitude, longitude, False
    a, b, turn = np.radians([latitude, weather.latitude, longitude - weather.longitude])
    apart = _EARTH * math.acos(min(np.sin(a) * np.sin(b) + np.cos(a) * np.cos(b) * np.cos(turn), 1))
    far = f"{weather.name} is from {distance(apart)} away"
    if a * b < 0 and abs(latitude - weather.latitude) > _TROPICS:
        raise ValueError(f"{far}, across the equator, with other seasons; give one for the site")
    if apart > _NEAR:
        notes.append(RiskyAssumption(f"{far}, so its sun may not be the site's; give a nearer one"))
    return latitude, longitude, apart <= _NEAR


def _at(weather: Weather, watts: Floats, middles: Floats, notes: list[str]) -> Floats:
    """The mean of the rows within the hour round each of some times, on the file's clock."""
    hours, first, last = weather.hours, weather.hours.min(), weather.hours.max()
    if weather.is_typical:
        notes.append(f"{weather.name} is taken as a typical year; a dull one has less sun")
    if weather.is_typical or middles[0] < first - 1 or middles[-1] > last + 1:
        if not weather.is_typical:
            years = np.array([first, last]).astype("datetime64[h]").astype("datetime64[D]")
            notes.append(
                Assumption(
                    f"{weather.name} runs from {years[0]} to {years[1]}, which misses the season; "
                    "the same days of its last twelve months are used"
                )
            )
            hours, watts = hours[hours > last - _YEAR], watts[hours > last - _YEAR]
        hours, middles = _in_the_year(hours), _in_the_year(middles)
        size, origin = _YEAR, hours[0] % 1
    else:
        size, origin = int(last - first) + 4, first - 1
    rows, wanted = (np.floor(each - origin + 0.5).astype(int) % size for each in (hours, middles))
    with np.errstate(invalid="ignore"):
        means = np.bincount(rows, watts, size) / np.bincount(rows, minlength=size)
    return np.asarray(means[wanted], dtype=np.float64)


def _in_the_year(hours: Floats) -> Floats:
    """Hours from New Year, in a year that has 28 February again in place of a leap day."""
    years = np.floor(hours).astype("datetime64[h]").astype("datetime64[Y]")
    starts, ends = ((years + more).astype("datetime64[h]").astype(np.int64) for more in (0, 1))
    within = hours - starts
    is_late = (ends - starts > _YEAR) & (within >= 59 * 24)
    return np.asarray(within - 24 * is_late, dtype=np.float64)


def _without_gaps(weather: Weather, watts: Floats, is_sunless: Mask, notes: list[str]) -> Floats:
    """Shares of full sun."""
    if np.isnan(watts).all():
        raise ValueError(f"{weather.name} has no data for these dates; give a file that has")
    if gaps := int((np.isnan(watts) & ~is_sunless).sum()):
        hours = counted(gaps, "hour")
        notes.append(Assumption(f"{weather.name} lacks {hours} of daylight, taken as no sun"))
    if np.nansum(watts[is_sunless]) > _STRAY * np.nansum(watts):
        why = "has sunshine while the sun is down at the site, which is left out"
        notes.append(Assumption(f"{weather.name} {why}; check its time zone and its longitude"))
    return np.where(is_sunless, 0, np.nan_to_num(watts) / 1000).round(5).clip(0, MAX_SUN)
