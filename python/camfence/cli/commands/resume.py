"""`camfence resume`."""

from __future__ import annotations

import argparse
import math
import sys

import camfence
from camfence._messages import Caution, counted, deliver, listed, quoted
from camfence.cli import flags, inputs, outputs
from camfence.cli.described import power_line
from camfence.cli.muting import muted
from camfence.cli.planned import read_plan
from camfence.cli.progress import Display
from camfence.cli.resumed import Story
from camfence.cli.season import Lasting
from camfence.cli.text import coordinates, finite, moment, show
from camfence.io import dates
from camfence.io.project import keys
from camfence.io.project.conditions import power_from, start_from
from camfence.io.project.options import Options
from camfence.io.project.values import duration
from camfence.io.schedules.schedule_json import dump, outage_record
from camfence.model.cameras import Cameras
from camfence.model.clock import Clock
from camfence.scheduling.plan import Schedule
from camfence.scheduling.resumption import failed_at


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("plan", metavar="PLAN", help="a schedule saved as .json")
    add = parser.add_argument_group("what has happened").add_argument
    add("--at", required=True, metavar="TIME", help="as in 36h, or a clock time with --start")
    add("--failed", action="append", default=[], metavar="ID,ID", help="cameras that are gone")
    add("--repaired", action="append", default=[], metavar="ID,ID", help="cameras that are back")
    add("--remaining", metavar="FILE", help="a table of id and battery, as the time left")
    parser.add_argument(
        "--no-fallback", action="store_true", help="end the schedule where k barriers last stand"
    )
    flags.add_project(parser, ("cameras", "site"))
    flags.add_flags(parser, keys.DATES)
    flags.add_network(parser)
    add = outputs.add_report(parser).add_argument
    add("--out", action="append", required=True, metavar="FILE", help=outputs.SCHEDULES)


def run(args: Options) -> int:
    outputs.check(args)
    with Display(quiet=args.quiet) as display:
        saved, given, old = read_plan(args, display)
        network, unit = given.network, given.time_unit
        if found := saved.contradictions(old).values():
            raise ValueError(f"{args.plan}: {'; '.join(found)}; correct the file, or plan again")
        if saved.document.get("breach_free") and not old.breach_free:
            raise ValueError(f"{args.plan} is breach-free in the other direction; drop --reverse")
        clock = dates.clock_of(old.season, unit, start_from(args))
        if power_from(args, unit, old._power) != old._power:
            why = "has a larger standby or handover than the plan, which keeps its own"
            given.notes.append(Caution(f"the project {why}; plan again to allow for it"))
        at, cameras = _at(args, old, clock), network.cameras
        failed = _named("--failed", args.failed, cameras)
        repaired = _named("--repaired", args.repaired, cameras)
        down = _down(old, at, failed, repaired, cameras)
        remaining = _remaining(args, given, down)
        display("scheduling")
        with muted():
            plan = camfence.resume(
                network,
                old,
                at,
                failed,
                remaining,
                repaired=repaired,
                fallback=not args.no_fallback,
                progress=display,
            )
            story = Story(network, old, plan, clock)
            route = story.route(display) if story.is_over else None
            repair = story.repair()
        display("saving")
        outputs.write(given, network, plan, clock, before_plan=old)
        outputs.draw(args, network, plan, clock, display, given.warnings(), route=route)
    changed = network.cameras.id[old._roster.differences(plan._roster)].tolist()
    state = [*story.barriers(), *(story.ending(route) if story.is_over else story.guarantee())]
    lasting = Lasting(network, plan, clock)
    state += [*lasting.lines(), *story.repair_line(repair)]
    if args.json:
        dump(
            sys.stdout,
            network,
            plan,
            clock.start,
            **given.facts(*state),
            **lasting.facts(),
            at=at,
            lifetime_before=finite(old.lifetime),
            opened=story.is_opened or (story.is_over and not story.standing),
            outages=list(map(outage_record, plan.outages)),
            best_repair=repair and cameras.id[repair.camera],
            guaranteed_from=None if story.is_over else story.restored,
            changed=changed,
            unseen_route=None if route is None else coordinates(network.site, route),
        )
    else:
        names = network.cameras.id[failed].tolist()
        lines = [
            f"Resumed at {story.when(at)}: {len(failed):,} failed"
            + f" ({listed(names, 6)})" * bool(names)
            + f", {len(repaired):,} repaired" * bool(repaired)
            + f", {len(remaining):,} measured",
            *state,
            power_line(plan._power, unit),
            story.lifetimes(),
            f"Rosters changed: {counted(len(changed), 'camera')}, {listed(changed, 12)}"
            + "; --json lists all" * (len(changed) > 12)
            if changed
            else "Rosters changed: none",
        ]
        show([*given.lines(), "", *lines, *outputs.saved(*outputs.paths(args))])
    return int(story.is_over)


def _at(args: Options, plan: Schedule, clock: Clock) -> float:
    unit = clock.unit
    if not dates.is_like_date(args.at):
        at = duration("at", args.at, unit)
    elif clock.start is None:
        raise ValueError(f"--at {args.at} is a clock time; say with --start when the plan began")
    else:
        # A season's offset may be one that the user never typed.
        is_local = plan.season or dates.zone_name(clock.start)
        at = clock.time(dates.moment("at", args.at, clock.start.tzinfo if is_local else None))
    if not 0 <= at < math.inf:
        raise ValueError(f"--at {args.at} is outside the plan; give a time from its start on")
    if plan.resumptions and at < (last := plan.resumptions[-1].at):
        raise ValueError(
            f"--at {args.at} is before {moment(clock, last)}, when the plan was last resumed; "
            f"record the news at {last:.15g} or later, with the batteries as they then are, or "
            "resume the file from before it"
        )
    return at


def _named(flag: str, given: list[str], cameras: Cameras) -> list[int]:
    """An id that holds a comma can have a flag to itself."""
    from camfence.io.batteries import finder

    find, named = finder(cameras), set()
    for text in given:
        names = [text] if find(text) is not None else map(str.strip, text.split(","))
        for name in filter(None, names):
            if (camera := find(name)) is None:
                raise ValueError(
                    f"{flag} names {quoted(name)}, which is no camera's id; "
                    f"the ids are {listed(cameras.id.tolist(), 4)}"
                )
            named.add(camera)
    return sorted(named)


def _down(
    plan: Schedule, at: float, failed: list[int], repaired: list[int], cameras: Cameras
) -> set[int]:
    """The cameras that are out of service once the news is in. Refusals here can name their ids."""
    down = failed_at(plan.resumptions, at)
    for camera in repaired:
        name = quoted(cameras.id[camera])
        if camera in failed:
            raise ValueError(f"{name} is in both --failed and --repaired; give it in one of them")
        if camera not in down:
            raise ValueError(
                f"--repaired names {name}, which has not failed; give a new battery for a working "
                "camera in --remaining"
            )
    return {*down, *failed} - {*repaired}


def _remaining(args: Options, given: inputs.Inputs, down: set[int]) -> dict[int, float]:
    from camfence.io.batteries import read_batteries

    if args.remaining is None:
        return {}
    cameras = given.network.cameras
    left, notes = read_batteries(
        args.remaining,
        cameras,
        given.time_unit,
        columns=given.layout.columns,
        encoding=args.encoding,
        decimal=args.decimal,
    )
    if ignored := [cameras.id[camera] for camera in sorted(down) if left.get(camera)]:
        why = "failed; a battery brings no camera back, so name those that work again in --repaired"
        notes.append(Caution(f"{listed(ignored, 6)} {why}"))
    deliver(notes, given.notes.append, strict=args.strict)
    return {camera: charge for camera, charge in left.items() if camera not in down}
