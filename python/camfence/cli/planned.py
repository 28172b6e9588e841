"""Reading a saved schedule, with the cameras and the ground that it was made for."""

from __future__ import annotations

import dataclasses

from camfence._messages import option
from camfence.cli import inputs, outputs
from camfence.cli.progress import Display
from camfence.cli.text import between
from camfence.io.dates import is_like_date, zone_name
from camfence.io.project.keys import SEASON
from camfence.io.project.options import Options
from camfence.io.schedules.conditions import at_safe_resolution
from camfence.io.schedules.schedule_json import ScheduleFile
from camfence.io.tables.units import time_unit_name
from camfence.model.clock import Clock
from camfence.model.sites import direction
from camfence.scheduling.plan import Schedule
from camfence.scheduling.resumption import Outage


def read_plan(
    args: Options, display: Display, *, any_errors: bool = False
) -> tuple[ScheduleFile, inputs.Inputs, Schedule]:
    """The file settles the direction, the resolution, the unit and the dates where no flag does."""
    display("reading the schedule")
    saved = ScheduleFile.open(args.plan)
    stated, place = saved.document, outputs.read_site(args, display)
    if "reverse" not in args.given and stated.get("direction") == direction(place.site.reversed()):
        place = place._replace(site=place.site.reversed())
    _take_start(args, saved)
    notes = _take_season(args, saved)
    from_file = args.terrain is not None and args.resolution is None
    if from_file:
        args.resolution = stated.get("resolution")
    if unit := stated.get("time_unit") or (saved.season and saved.season.time_unit):
        if args.time_unit and time_unit_name(args.time_unit) != unit:
            raise ValueError(
                f"{args.plan} is in {unit}, not {args.time_unit}; leave out {option('time_unit')}"
            )
        args.time_unit = unit
    # What `--strict` refuses in the plan is told together with what it refuses in the rest.
    given = inputs.Inputs.read(args, place, display, is_last=False)
    if stated.get("resolution") and args.terrain is None:
        raise ValueError(f"{args.plan} was planned on terrain; give the same --terrain")
    if from_file and args.resolution:
        checked, said = at_safe_resolution(args.plan, given.network)
        notes += said
        given = dataclasses.replace(given, network=checked)
    network = given.network
    plan = saved.schedule(network)
    notes += saved.check_conditions(network, plan, any_errors=any_errors)
    given.notes.extend(notes)
    given.refuse_doubts()
    return saved, given, plan


def _take_start(args: Options, saved: ScheduleFile) -> None:
    """A plan began when it says, whatever the project says by now."""
    is_dated = args.project or args.time_zone or zone_name(saved.start) or saved.season
    is_dated = is_dated or is_like_date(getattr(args, "at", ""))
    has_roster = any(p.lower().endswith((".csv", ".tsv")) for p in getattr(args, "schedules", ()))
    # A script that does not ask for dates expects a roster of numbers.
    if saved.start is None or (has_roster and not is_dated):
        return
    if "time_zone" not in args.given:
        args.time_zone = zone_name(saved.start) or args.time_zone
    if "start" not in args.given:
        args.start = saved.start


def _take_season(args: Options, saved: ScheduleFile) -> list[str]:
    """A plan keeps its own season, or its lack of one, unless a flag asks for another."""
    names = [key.name for key in SEASON]
    if not args.given.keys().isdisjoint(names):
        if saved.season and "until" not in args.given:
            args.until = None
        return []
    lacks = args.until is not None and saved.season is None
    vars(args).update(dict.fromkeys(names))
    return [f"{args.plan} has no season, so the project's is not used"] * lacks


def outage_words(outage: Outage, k: int, clock: Clock) -> str:
    span = between(clock, outage.start, outage.end)
    if outage.barriers:
        return f"the site is closed by {outage.barriers} of its {k} barriers {span}"
    return f"the site is OPEN {span}"
