"""Saving a schedule, in the format that the extension names, and reading it back."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from datetime import datetime
from pathlib import Path

from camfence._files import atomic_path
from camfence._host import need
from camfence._messages import deliver
from camfence.coverage.graph import Graph
from camfence.coverage.network import Network
from camfence.io.dates import clock_of
from camfence.io.geo.geojson import need_map
from camfence.io.schedules.roster import write_roster
from camfence.io.schedules.schedule_json import ScheduleFile, camera_ids, dump
from camfence.io.source import FilePath
from camfence.io.tables.units import time_unit_name
from camfence.model.cameras import Cameras
from camfence.model.sites import Site
from camfence.scheduling.plan import Schedule

FOR_A_CREW = (".xlsx", ".kml", ".gpx")


def check_schedule_path(path: FilePath, site: Site | None) -> None:
    suffix = Path(path).suffix.lower()
    if suffix not in (".json", ".csv", ".tsv", ".geojson", *FOR_A_CREW):
        raise ValueError(
            f"{path}: a schedule is saved as .json, as a roster in .csv or .tsv, as a map in "
            ".geojson, or for a crew as .xlsx, .kml or .gpx; use one of these"
        )
    if suffix in (".geojson", ".kml", ".gpx"):
        need_map(path, site)
    if suffix == ".xlsx":
        if site is None:
            raise ValueError(f"{path}: a graph's cameras stand nowhere; save a roster as .csv")
        need("openpyxl", "excel", "a workbook")
    if suffix in FOR_A_CREW and site is not None and site.crs:
        need("pygeomag", "geo", "a magnetic bearing")


def write_schedule(
    path: FilePath,
    network: Network | Graph,
    plan: Schedule,
    *,
    start: datetime | str | None = None,
    time_unit: str | None = None,
    before: Cameras | None = None,
    before_plan: Schedule | None = None,
    notes: Sequence[str] = (),
) -> None:
    """Save a schedule: whole as .json, as a roster in .csv or .tsv, or as a map in .geojson.

    `time_unit` is that of the lifetimes, such as "hours". With it and a `start`, the roster has
    clock times, which follow summer time if `start` has a `ZoneInfo`. A plan's season gives both,
    if it has them.

    A crew gets a workbook as .xlsx, and the posts for a phone or a GPS unit as .kml or .gpx. These
    show `notes`, and what has changed from the cameras `before` and the roster of `before_plan`.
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
    clock = clock_of(plan.season, unit, start)
    suffix = Path(path).suffix.lower()
    with atomic_path(path) as scratch:
        if suffix == ".json":
            with scratch.open("w", encoding="utf-8") as file:
                dump(file, network, plan, clock.start, time_unit=clock.unit)
        elif suffix == ".geojson" and isinstance(network, Network):
            from camfence.io.schedules.schedule_map import write_map

            write_map(scratch, network, plan)
        elif suffix in FOR_A_CREW and isinstance(network, Network):
            from camfence.io.crew import write_pack
            from camfence.io.crew.pack import Pack

            write_pack(scratch, Pack(network, plan, clock, before, before_plan, notes))
        else:
            write_roster(scratch, ids, plan, clock)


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
