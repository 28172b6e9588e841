"""Night and sun through time."""

from __future__ import annotations

from datetime import datetime

import numpy as np
from numpy.typing import ArrayLike

from camfence._arrays import Floats, Mask, floats, frozen, positive, require
from camfence._stored import Frozen
from camfence._tolerances import TIME_ROUNDING
from camfence.model.clock import SECONDS, Clock

MAX_STEPS = 1_000_000
MAX_SUN = 3.0
"""No panel gets three times full sun, so such a number is in another unit."""


class Season(Frozen):
    """Equal steps from time 0, each with its light and its sun.

    `step` is in the unit of the lifetimes. `night` is true for a step with any darkness in it.
    `sun` is what falls on a panel, as a share of full sun, which is 1 kW a square metre. Without
    one of the two there is none of it. `start` and `time_unit` tie time 0 to a date.
    """

    step: float
    night: Mask
    sun: Floats
    start: datetime | None
    time_unit: str | None

    def __init__(
        self,
        step: float,
        night: ArrayLike | None = None,
        sun: ArrayLike | None = None,
        *,
        start: datetime | None = None,
        time_unit: str | None = None,
    ) -> None:
        given = {"night": night, "sun": sun}
        rows = {name: _row(name, values) for name, values in given.items() if values is not None}
        if not rows:
            raise ValueError("a season has no length; give night or sun, with one value a step")
        if len({len(row) for row in rows.values()}) > 1:
            raise ValueError(
                f"night has length {len(rows['night']):,} but sun has length "
                f"{len(rows['sun']):,}; give one value a step in each"
            )
        none = np.zeros_like(next(iter(rows.values())))
        dark, share = rows.get("night", none), rows.get("sun", none)
        require("night", dark, (dark >= 0) & (dark <= 1), "give true for a step with any darkness")
        is_share = (share >= 0) & (share <= MAX_SUN)
        require("sun", share, is_share, "give a share of 1 kW a square metre, from 0 to 3")
        if (step := positive("step", step)) * len(dark) > 1e300:
            raise ValueError(f"step is {step:g}; use a larger unit of time")
        if time_unit is not None and time_unit not in SECONDS:
            raise ValueError(f"time_unit is {time_unit!r}; choose from {', '.join(SECONDS)}")
        if start is not None and not (isinstance(start, datetime) and time_unit):
            raise ValueError(f"start is {start!r}; give a datetime, and a time_unit with it")
        vars(self).update(
            step=step, night=frozen(dark > 0), sun=frozen(share), start=start, time_unit=time_unit
        )
        if start is not None and self.date(self.duration) is None:
            raise ValueError("the season runs past the year 9999; check its time_unit")

    @property
    def duration(self) -> float:
        """When it ends."""
        return self.step * len(self)

    def date(self, time: float) -> datetime | None:
        """The moment of a time on the clock, or None if the season has no start."""
        if self.start is None or self.time_unit is None:
            return None
        if not np.isfinite(time):
            raise ValueError(f"time is {time}; give a finite time")
        return Clock(self.time_unit, self.start).date(time)

    def _is_lasted(self, lifetime: float) -> bool:
        return lifetime >= self.duration * (1 - TIME_ROUNDING)

    def _meets_night(self, starts: Floats, ends: Floats) -> Mask:
        """For each stretch of time. Past the season's end it may be dark."""
        nights = np.append(0, np.cumsum(np.append(self.night, True)))
        # A time that only rounding keeps from the edge of a step is on it.
        first = np.floor(np.minimum(starts / self.step * (1 + TIME_ROUNDING), len(self)))
        after = np.ceil(np.minimum(ends / self.step * (1 - TIME_ROUNDING), len(self) + 1))
        return np.asarray(nights[after.astype(int)] > nights[first.astype(int)])

    def __len__(self) -> int:
        return len(self.sun)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Season):
            return NotImplemented
        return all(np.array_equal(value, vars(other)[name]) for name, value in vars(self).items())

    def __hash__(self) -> int:
        return hash((self.step, len(self), self.start))

    def __repr__(self) -> str:
        since = f" from {self.start.isoformat(' ', 'minutes')}" if self.start else ""
        return (
            f"<Season: {len(self):,} steps of {self.step:g}{since}, {self.night.mean():.0%} night, "
            f"mean sun {self.sun.mean():.3g}>"
        )


def checked_season(season: Season | None) -> Season | None:
    if not isinstance(season, Season | None):
        raise TypeError(
            f"season is a {type(season).__name__}; give a Season, as from camfence.read_weather"
        )
    return season


def _row(name: str, values: ArrayLike) -> Floats:
    row = floats(name, values)
    if row.ndim != 1 or not len(row):
        raise ValueError(f"{name} has shape {row.shape}; give one value a step, for one or more")
    if len(row) > MAX_STEPS:
        raise ValueError(
            f"{name} has {len(row):,} steps, and a season takes {MAX_STEPS:,} at most; use a "
            "longer step or a shorter season"
        )
    return row
