"""A schedule's times as dates on the site's clock, and as lengths in a natural unit."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

from camfence._messages import option

SECONDS = {"seconds": 1.0, "minutes": 60.0, "hours": 3600.0, "days": 86400.0, "weeks": 604800.0}
"""The units of time that a clock can follow."""

_READABLE = 1.0, 10_000.0
"""A length within these keeps the user's own unit. `maps/web/text.js` has the same rule."""

Rounding = Callable[[float], int]


@dataclass(frozen=True)
class Clock:
    """The unit of the lifetimes, and the moment of time 0. Either may be unknown.

    Batteries run on elapsed time, whatever summer time does to the clock. Python adds and
    subtracts moments of one zone by the wall clock, so every sum here is made in UTC.
    """

    unit: str | None = None
    start: datetime | None = None

    def __post_init__(self) -> None:
        if self.start is not None and self.unit not in SECONDS:
            raise ValueError(
                f"clock times need the lifetimes' unit, one of {', '.join(SECONDS)}; "
                f"give it as in {option('time_unit', 'hours')}"
            )

    @property
    def seconds(self) -> float:
        """In one unit of time."""
        return SECONDS[self.unit or ""]

    def date(self, time: float, rounding: Rounding = round) -> datetime | None:
        """To a whole second. None without a start, and for a time that no calendar holds."""
        if self.start is None:
            return None
        try:
            start = _in_utc(self.start)
            seconds = rounding(round(time * self.seconds + start.microsecond / 1e6, 6))
            moment = start.replace(microsecond=0) + timedelta(seconds=seconds)
            return moment.astimezone(self.start.tzinfo) if self.start.tzinfo else moment
        except OverflowError:
            return None

    def time(self, moment: datetime) -> float:
        """The time in the schedule at a moment on the clock."""
        assert self.start is not None
        if bool(moment.tzinfo) != bool(self.start.tzinfo):
            raise ValueError(
                f"give a UTC offset in both {moment.isoformat()} and {option('start')}, or none"
            )
        return (_in_utc(moment) - _in_utc(self.start)).total_seconds() / self.seconds


def _in_utc(moment: datetime) -> datetime:
    return moment.astimezone(UTC) if moment.tzinfo else moment


def spoken(length: float, unit: str | None, digits: Callable[[float], str] = "{:g}".format) -> str:
    """A length of time as people would say it: 2 minutes, and not 0.00138889 days."""
    if length == math.inf:
        return "endless"
    if unit is None or unit not in SECONDS:
        return f"{digits(length)} {unit or ''}".rstrip()
    if length and not _READABLE[0] <= abs(length) < _READABLE[1]:
        seconds = length * SECONDS[unit]
        for unit in ("days", "hours", "minutes", "seconds"):
            length = float(f"{seconds / SECONDS[unit]:.12g}")
            if abs(length) >= 2 or abs(length) == 1:
                break
    return f"{digits(length)} {unit.removesuffix('s') if digits(length) == '1' else unit}"
