"""Reading a saved schedule, with the cameras and the ground that it was made for."""

from __future__ import annotations

import dataclasses

from camfence._messages import option
from camfence.cli import inputs, outputs
from camfence.cli.progress import Display
from camfence.cli.text import between
from camfence.io.dates import zone_name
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
    if not args.reverse and stated.get("direction") == direction(place.site.reversed()):
        place = place._replace(site=place.site.reversed())
    _take_dates(args, saved)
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
    notes: list[str] = []
    if from_file and args.resolution:
        checked, notes = at_safe_resolution(args.plan, given.network)
        given = dataclasses.replace(given, network=checked)
    network = given.network
    plan = saved.schedule(network)
    notes += saved.check_conditions(network, plan, any_errors=any_errors)
    given.notes.extend(notes)
    given.refuse_doubts()
    return saved, given, plan


def _take_dates(args: Options, saved: ScheduleFile) -> None:
    """A plan began when it says, whatever the project says by now.

    A bare start is taken only beside a project or a time zone: otherwise `--start` is what asks
    for dates in place of numbers.
    """
    stated = saved.document.get("time_zone") or (saved.season and saved.season.start)
    if not (args.project or args.time_zone or stated) or saved.start is None:
        return
    if "time_zone" not in args.given:
        args.time_zone = zone_name(saved.start) or args.time_zone
    if "start" not in args.given:
        args.start = saved.start
    if saved.season and "until" not in args.given:
        args.until = None


def outage_words(outage: Outage, k: int, clock: Clock) -> str:
    span = between(clock, outage.start, outage.end)
    if outage.barriers:
        return f"the site is closed by {outage.barriers} of its {k} barriers {span}"
    return f"the site is OPEN {span}"
