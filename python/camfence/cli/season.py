"""The dates and the season of a plan, and whether it lasts that."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Iterator

import numpy as np

from camfence._host import Progress
from camfence._messages import counted, listed
from camfence.cli.muting import muted
from camfence.cli.text import date_of, finite, places, when
from camfence.coverage.network import Network
from camfence.io.dates import zone_name
from camfence.model.clock import Clock
from camfence.model.season import Season
from camfence.planning.goal import Goal
from camfence.planning.shortfall import Growth, growth
from camfence.scheduling.plan import Schedule
from camfence.scheduling.solve import schedule

_PARTS = {"solar": "panels", "lifetime": "batteries"}


def season_line(network: Network, season: Season | None, clock: Clock) -> Iterator[str]:
    if season is not None:
        yield (
            f"Season: {when(clock, 0)} to {when(clock, season.duration)}{_zone(clock)}, "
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
    clock: Clock
    growths: dict[str, Growth] = dataclasses.field(default_factory=dict)

    @classmethod
    def of(cls, network: Network, plan: Schedule, clock: Clock, progress: Progress) -> Lasting:
        found = cls(network, plan, clock)
        if plan.season and found.is_short and len(plan.bottleneck) and not plan.resumptions:
            for field in ("solar",) * bool(plan.season.sun.any()) + ("lifetime",):
                found.growths[field] = growth(network, plan, field, progress)
        return found

    @classmethod
    def after_cure(
        cls, network: Network, goal: Goal, season: Season, clock: Clock, progress: Progress
    ) -> Lasting:
        """For the cameras that `place` or `aim` leaves."""
        with muted():
            costs = goal.power._asdict()
            plan = schedule(network, k=goal.k, **costs, season=season, progress=progress)
            return cls.of(network, plan, clock, progress)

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
            date = self.clock.date(plan.lifetime)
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
        yield from season_line(self.network, season, self.clock)
        if season is None:
            if first := date_of(self.clock, 0):
                last = date_of(self.clock, plan.lifetime)
                yield f"Dates: from {first} {f'to {last}' if last else 'on'}{_zone(self.clock)}"
            return
        if not self.is_short:
            yield "The schedule lasts the season"
            return
        share = math.floor(100 * plan.lifetime / season.duration)
        date = when(self.clock, plan.lifetime)
        yield f"The season is NOT lasted: the schedule fails at {date}, after {share}% of it"
        if len(plan.bottleneck):
            cameras = self.network.cameras[plan.bottleneck]
            (place,) = places(self.network.site, np.column_stack([cameras.x, cameras.y])[:1])
            names = listed(cameras.id.tolist(), 6)
            yield f"  The cause is {counted(len(cameras), 'camera')} near {place}: {names}"
        for field, each in self.growths.items():
            yield f"  {_words(_PARTS[field], each)}"


def _zone(clock: Clock) -> str:
    return f" ({name})" if (name := zone_name(clock.start)) else ""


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
