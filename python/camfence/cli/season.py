"""`--weather`, `--start` and `--until`: the season, and whether a plan lasts it."""

from __future__ import annotations

import argparse
import dataclasses
import math
from collections.abc import Iterator

import numpy as np

from camfence._host import Progress
from camfence._messages import Caution, counted, listed
from camfence.cli import inputs, wording
from camfence.cli.muting import muted
from camfence.cli.text import finite, number, places
from camfence.coverage.network import Network
from camfence.model.season import Season
from camfence.planning.goal import Goal
from camfence.planning.shortfall import Growth, growth
from camfence.scheduling.plan import Schedule
from camfence.scheduling.solve import schedule

_PARTS = {"solar": "panels", "lifetime": "batteries"}


def add_season(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("season").add_argument
    add("--weather", metavar="FILE", help="TMY3, EPW or PVGIS; without it there is no sun")
    add("--start", metavar="TIME", help="when the plan begins, as in 2030-10-01T18:00")
    add("--until", metavar="TIME", help="when the season ends")
    add("--panel-tilt", type=float, metavar="DEG", help="from level (default 0)")
    add("--panel-bearing", type=float, metavar="DEG", help="from north (default: the equator)")


def season_from(
    args: argparse.Namespace, given: inputs.Inputs, planned: Season | None = None
) -> Season | None:
    """Its notes go to `given`. `planned` is a saved schedule's season, whose dates serve too."""
    start, until = args.start, args.until
    for name in ("panel_tilt", "panel_bearing"):
        if getattr(args, name) is not None and args.weather is None:
            raise ValueError(f"{inputs.flag(name)} needs --weather; give a weather file")
    if args.weather is None and until is None:
        if start is not None and not isinstance(getattr(args, "out", None), list):  # no roster
            raise ValueError("--start begins a season; add --until DATE")
        return planned
    if planned is not None:
        start, until = start or planned.start, until or planned.date(planned.duration)
    if start is None or until is None:
        raise ValueError("a season needs its dates; give --start DATE and --until DATE")
    if given.time_unit is None:
        raise ValueError("a season needs the lifetimes' unit; give it as in --time-unit hours")
    from camfence.io.weather.reader import read_weather

    with wording.flags(end="--until", tilt="--panel-tilt", bearing="--panel-bearing"):
        season = read_weather(
            args.weather,
            start,
            until,
            given.network.site,
            tilt=args.panel_tilt or 0.0,
            bearing=args.panel_bearing,
            time_unit=given.time_unit,
            report=given.notes.append,
            strict=args.strict,
        )
    cameras = given.network.cameras
    for name, what in ("night_range", "see as far"), ("night_power", "draw as much"):
        if not cameras._has(name) and getattr(args, name) is None:
            why = f"every camera is taken to {what} at night as by day"
            given.notes.append(Caution(f"{why}; give {inputs.flag(name)}"))
    if args.weather is not None and args.panel_tilt is None and cameras._has("solar"):
        given.notes.append("Panels are taken as level; give --panel-tilt DEG")
    return season


def when(season: Season, time: float, unit: str | None) -> str:
    date = season.date(time)
    return date.isoformat(" ", "minutes") if date else f"time {number(time, unit)}"


def season_line(network: Network, season: Season | None, unit: str | None) -> Iterator[str]:
    if season is not None:
        yield (
            f"Season: {when(season, 0, unit)} to {when(season, season.duration, unit)}, "
            f"{season.night.mean():.0%} night, with {24 * season.sun.mean():.2g} hours of full "
            "sun a day"
        )
    elif any(map(network.cameras._has, ("night_range", "night_power", "solar"))):
        yield "With no season it is always night, with no sun; give --weather, --start and --until"


@dataclasses.dataclass(frozen=True)
class Lasting:
    """Whether a plan lasts its season, and if not, why not."""

    network: Network
    plan: Schedule
    unit: str | None
    growths: dict[str, Growth] = dataclasses.field(default_factory=dict)

    @classmethod
    def of(cls, network: Network, plan: Schedule, unit: str | None, progress: Progress) -> Lasting:
        found = cls(network, plan, unit)
        if plan.season and found.is_short and len(plan.bottleneck) and not plan.resumptions:
            for field in ("solar",) * bool(plan.season.sun.any()) + ("lifetime",):
                found.growths[field] = growth(network, plan, field, progress)
        return found

    @classmethod
    def after_cure(
        cls, network: Network, goal: Goal, season: Season, unit: str | None, progress: Progress
    ) -> Lasting:
        """For the cameras that `place` or `aim` leaves."""
        with muted():
            costs = goal.power._asdict()
            plan = schedule(network, k=goal.k, **costs, season=season, progress=progress)
            return cls.of(network, plan, unit, progress)

    @property
    def is_short(self) -> bool:
        season = self.plan.season
        return season is not None and not season._is_lasted(self.plan.lifetime)

    def facts(self) -> dict[str, object]:
        plan = self.plan
        if plan.season is None:
            return {}
        facts: dict[str, object] = {"lasts_season": not self.is_short}
        if self.is_short:
            date = plan.season.date(plan.lifetime)
            facts["shortfall"] = {
                "at": plan.lifetime,
                "date": date and date.isoformat(),
                "cameras": self.network.cameras.id[plan.bottleneck].tolist(),
                **{
                    _PARTS[field]: each._asdict() | {"least": finite(each.least)}
                    for field, each in self.growths.items()
                },
            }
        return facts

    def lines(self) -> Iterator[str]:
        plan, season = self.plan, self.plan.season
        yield from season_line(self.network, season, self.unit)
        if season is None:
            return
        if not self.is_short:
            yield "The schedule lasts the season"
            return
        share = math.floor(100 * plan.lifetime / season.duration)
        date = when(season, plan.lifetime, self.unit)
        yield f"The season is NOT lasted: the schedule fails at {date}, after {share}% of it"
        if len(plan.bottleneck):
            cameras = self.network.cameras[plan.bottleneck]
            (place,) = places(self.network.site, np.column_stack([cameras.x, cameras.y])[:1])
            names = listed(cameras.id.tolist(), 6)
            yield f"  The cause is {counted(len(cameras), 'camera')} near {place}: {names}"
        for field, each in self.growths.items():
            yield f"  {_words(_PARTS[field], each)}"


def _words(parts: str, growth: Growth) -> str:
    if growth.least == math.inf:
        return f"No size of {parts} alone would do"
    size = "times their draw in full sun" if growth.is_value else "times as large"
    must = "They need panels of" if growth.is_value else f"Their {parts} must be"
    words = f"{must} over {growth.least:g} {size}"
    if not growth.least:
        words = f"No bound shows that their {parts} must be larger"
    if growth.enough is None:
        return words
    return f"{words}; with {growth.enough:g} {size} on every camera, a plan lasts"
