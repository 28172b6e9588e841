"""Reading a saved schedule, with the cameras and the ground that it was made for."""

from __future__ import annotations

import argparse
import dataclasses
import math

from camfence.cli import inputs
from camfence.cli.progress import Display
from camfence.cli.text import number
from camfence.io.schedules.conditions import at_safe_resolution
from camfence.io.schedules.schedule_json import ScheduleFile
from camfence.io.tables.units import time_unit_name
from camfence.model.sites import direction
from camfence.scheduling.plan import Schedule
from camfence.scheduling.resumption import Outage


def read_plan(
    args: argparse.Namespace, display: Display, *, any_errors: bool = False
) -> tuple[ScheduleFile, inputs.Inputs, Schedule]:
    """The file settles the direction, the resolution and the unit where no flag does."""
    display("reading the schedule")
    saved = ScheduleFile.open(args.plan)
    stated, site = saved.document, inputs.site_from(args)
    if args.reverse or stated.get("direction") == direction(site.reversed()):
        site = site.reversed()
    from_file = args.terrain is not None and args.resolution is None
    if from_file:
        args.resolution = stated.get("resolution")
    if unit := stated.get("time_unit") or (saved.season and saved.season.time_unit):
        if args.time_unit and time_unit_name(args.time_unit) != unit:
            raise ValueError(
                f"{args.plan} is in {unit}, not {args.time_unit}; leave out --time-unit"
            )
        args.time_unit = unit
    # What `--strict` refuses in the plan is told together with what it refuses in the rest.
    given = inputs.Inputs.read(args, site, display, is_last=False)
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
    given.refuse_doubts(args)
    return saved, given, plan


def outage_words(outage: Outage, k: int, unit: str | None) -> str:
    span = f"from {number(outage.start)} to {number(outage.end, unit)}"
    if outage.end == math.inf:
        span = f"from {number(outage.start, unit)} on"
    if outage.barriers:
        return f"the site is closed by {outage.barriers} of its {k} barriers {span}"
    return f"the site is OPEN {span}"
