"""Saving a schedule, in the format that the extension names, and reading it back."""

from __future__ import annotations

from collections.abc import Callable
from datetime import datetime
from pathlib import Path

from camfence._files import atomic_path
from camfence._messages import deliver, option
from camfence.coverage.graph import Graph
from camfence.coverage.network import Network
from camfence.io.geo.geojson import need_map
from camfence.io.schedules.roster import Clock, write_roster
from camfence.io.schedules.schedule_json import ScheduleFile, camera_ids, dump
from camfence.io.source import FilePath
from camfence.io.tables.units import time_unit_name
from camfence.model.season import Season
from camfence.model.sites import Site
from camfence.scheduling.plan import Schedule


def check_schedule_path(path: FilePath, site: Site | None) -> None:
    suffix = Path(path).suffix.lower()
    if suffix not in (".json", ".csv", ".tsv", ".geojson"):
        raise ValueError(
            f"{path}: a schedule is saved as .json, as a roster in .csv or .tsv, or as a map in "
            ".geojson; use one of these"
        )
    if suffix == ".geojson":
        need_map(path, site)


def write_schedule(
    path: FilePath,
    network: Network | Graph,
    plan: Schedule,
    *,
    start: datetime | str | None = None,
    time_unit: str | None = None,
) -> None:
    """Save a schedule: whole as .json, as a roster in .csv or .tsv, or as a map in .geojson.

    `time_unit` is that of the lifetimes, such as "hours". With it and a `start`, the roster has
    clock times. A plan's season gives both, if it has them.
    """
    ids = camera_ids(network)
    check_schedule_path(path, network.site if isinstance(network, Network) else None)
    named = [
        camera
        for each in plan.resumptions
        for camera in (*each.failed, *each.repaired, *each.remaining)
    ]
    last = max(plan._shifts.cameras.max(initial=-1), plan.bottleneck.max(initial=-1), *named)
    if last >= len(ids):
        raise ValueError(
            f"the plan uses camera {last}, but there are {len(ids)}; give the network it is for"
        )
    unit = None if time_unit is None else time_unit_name(time_unit)
    unit, start = clock_of(plan.season, unit, start)
    clock = None if start is None else Clock(start, unit)
    suffix = Path(path).suffix.lower()
    with atomic_path(path) as scratch:
        if suffix == ".json":
            with scratch.open("w", encoding="utf-8") as file:
                dump(file, network, plan, time_unit=unit)
        elif suffix == ".geojson" and isinstance(network, Network):
            from camfence.io.schedules.schedule_map import write_map

            write_map(scratch, network, plan)
        else:
            write_roster(scratch, ids, plan, clock, unit)


def clock_of(
    season: Season | None, unit: str | None, start: datetime | str | None
) -> tuple[str | None, datetime | str | None]:
    """A plan's unit and start. Any but its season's would put day shifts in the night."""
    if season is None:
        return unit, start
    if unit and season.time_unit not in (None, unit):
        raise ValueError(
            f"{option('time_unit', unit)} is not the season's, {season.time_unit}; leave it out"
        )
    if season.start is None:
        return unit or season.time_unit, start
    if start is not None:
        given = Clock(start, season.time_unit).start
        if given.replace(tzinfo=given.tzinfo or season.start.tzinfo) != season.start:
            raise ValueError(
                f"{option('start', str(start))} is not when the season starts, "
                f"{season.start.isoformat()}; leave it out, or plan a season from then"
            )
    return season.time_unit, season.start


def read_schedule(
    path: FilePath,
    network: Network | Graph,
    *,
    report: Callable[[str], object] | None = None,
    strict: bool = False,
) -> Schedule:
    """A schedule saved as .json, with its ids matched to the cameras of `network`.

    It is not checked against their footprints or batteries; `verify` does that. It stays
    `breach_free` only if the site faces the way that the file records. A network with smaller
    errors or fewer obstacles than were planned with is refused; `report` is told of other ones,
    which `strict` refuses too.
    """
    saved = ScheduleFile.open(path)
    plan = saved.schedule(network)
    if found := saved.contradictions(plan).values():
        raise ValueError(f"{saved.name}: {'; '.join(found)}; correct the file, or plan again")
    deliver(saved.check_conditions(network, plan), report, strict=strict)
    return plan
