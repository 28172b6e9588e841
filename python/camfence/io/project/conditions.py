"""From options to what a plan is made under: the costs of sleep, the dates and the season."""

from __future__ import annotations

import math
from datetime import datetime
from typing import NamedTuple

from camfence._messages import Caution, option, renamed
from camfence._tolerances import SAVED_WITHIN
from camfence.io import dates
from camfence.io.project.options import Options
from camfence.io.project.reading import Reading
from camfence.io.project.values import duration, share_in
from camfence.model.clock import Clock
from camfence.model.power import FREE, Power
from camfence.model.season import Season


class Conditions(NamedTuple):
    power: Power
    season: Season | None
    clock: Clock

    @classmethod
    def of(cls, given: Reading, power: Power = FREE, season: Season | None = None) -> Conditions:
        """Its notes go to `given`. `power` and `season` are those of a saved schedule."""
        options, unit = given.options, given.time_unit
        power = power_from(options, unit, power)
        start = start_from(options)
        season = _season(given, start, season)
        return cls(power, season, dates.clock_of(season, unit, start))


def start_from(options: Options) -> datetime | None:
    zone = None if options.time_zone is None else dates.time_zone(options.time_zone)
    return None if options.start is None else dates.moment("start", options.start, zone)


def power_from(options: Options, time_unit: str | None, planned: Power = FREE) -> Power:
    """`planned` are a saved schedule's own costs, which the options may only raise."""
    costs = planned._asdict()
    if options.standby is not None:
        costs["standby"] = share_in(options.standby)
        if not 0 <= costs["standby"] < 1:
            raise ValueError(
                f"{option('standby', options.standby)} is no share of the awake power from 0 to "
                "below 1; write it as in 0.02 or 2%"
            )
    if options.handover is not None:
        costs["handover"] = duration("handover", options.handover, time_unit)
        if costs["handover"] == math.inf:
            typed = option("handover", options.handover)
            raise ValueError(f"{typed} is endless; give a time, as in 90s")
    for name, own in planned._asdict().items():
        if options.is_the_projects(name):  # the schedule may have been planned with a flag
            costs[name] = max(costs[name], own)
        elif costs[name] < own * (1 - SAVED_WITHIN):
            raise ValueError(
                f"the schedule was planned with a {name} of {own:.12g}, and {option(name)} gives "
                f"only {costs[name]:.12g}; leave it out, or give more"
            )
    return Power(**costs)


def _season(given: Reading, start: datetime | None, planned: Season | None) -> Season | None:
    options = given.options
    options.need_file("weather")
    until = options.until
    if options.weather is None and until is None:
        return planned
    if planned is not None:
        start, until = start or planned.start, until or planned.date(planned.duration)
    if until is None and options.is_the_projects("weather"):
        given.notes.append(
            f"{options.weather} is not used without a season; give {option('until')}"
        )
        return planned
    if start is None or until is None:
        raise ValueError(
            f"a season needs its dates; give {option('start', 'DATE')} and "
            + option("until", "DATE")
        )
    if given.time_unit is None:
        raise ValueError(
            f"a season needs the lifetimes' unit; give it as in {option('time_unit', 'hours')}"
        )
    from camfence.io.weather.reader import read_weather

    with renamed(end="until", tilt="panel_tilt", bearing="panel_bearing"):
        season = read_weather(
            options.weather,
            start,
            until,
            given.network.site,
            tilt=options.panel_tilt or 0.0,
            bearing=options.panel_bearing,
            time_unit=given.time_unit,
            report=given.notes.append,
            strict=options.strict,
        )
    cameras = given.network.cameras
    for name, what in ("night_range", "see as far"), ("night_power", "draw as much"):
        if not cameras._has(name) and getattr(options, name) is None:
            why = f"every camera is taken to {what} at night as by day"
            given.notes.append(Caution(f"{why}; give {option(name)}"))
    if options.weather is not None and options.panel_tilt is None and cameras._has("solar"):
        given.notes.append(f"Panels are taken as level; give {option('panel_tilt', 'DEG')}")
    return planned if season == planned else season
