"""`camfence verify`."""

from __future__ import annotations

import argparse
import json
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

import camfence
from camfence._messages import counted
from camfence.cli import flags, outputs
from camfence.cli.described import power_line
from camfence.cli.exposed import Exposed, add_exposure
from camfence.cli.planned import outage_words, read_plan
from camfence.cli.progress import Display
from camfence.cli.season import Lasting
from camfence.cli.text import coordinates, moment, number, places, show, when
from camfence.io.project import keys
from camfence.io.project.conditions import Conditions
from camfence.io.project.options import Options
from camfence.io.schedules.schedule_json import finite, outage_record
from camfence.model.clock import Clock
from camfence.model.sites import Site, direction
from camfence.verification.cautions import never_closed, of_changes

if TYPE_CHECKING:
    from camfence.verification.breach import Breach

_SHOWN = 10


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("plan", metavar="PLAN", help="a schedule saved as .json")
    flags.add_project(parser, ("cameras", "site"))
    flags.add_flag(parser, "breach_free", "fail if there is a breach")
    parser.add_argument("--trials", type=int, metavar="N", help="simulate N faulty surveys")
    parser.add_argument("--seed", type=int, default=0, help="for --trials (default: 0)")
    flags.add_flags(parser, keys.POWER, keys.DATES, keys.SEASON)
    add_exposure(parser)
    flags.add_network(parser)
    outputs.add_report(parser)


def run(args: Options) -> int:
    outputs.check(args)
    with Display(quiet=args.quiet) as display:
        saved, given, plan = read_plan(args, display, any_errors=args.trials is not None)
        network, site = given.network, given.network.site
        power, season, clock = Conditions.of(given, plan._power, plan.season)
        plan = plan._replaced(**power._asdict())
        if season is not plan.season:
            plan = plan._unclaimed()._replaced(season=season)
        lasting = Lasting(network, plan, clock)
        display("checking barriers")
        report = camfence.verify(network, plan, progress=display)
        stated = saved.contradictions(plan)
        if any(finding.kind == "bound" for finding in report.findings):
            stated.pop("upper_bound", None)
        problems = [*report.problems, *stated.values()]
        if why := never_closed(plan):
            problems.append(why)
        breach = report.breach
        exposed, trials = Exposed.of(args, network, plan, display), None
        if args.trials is not None:
            trials = camfence.stress(
                network, plan, trials=args.trials, seed=args.seed, progress=display
            )
        notes = [*(f"Problem: {each}" for each in problems), *given.warnings()]
        story: dict[str, Any] = {"breach": breach, "exposure": exposed.found}
        outputs.draw(args, network, plan, clock, display, notes, **story)

    passed = not problems and not (breach and args.breach_free)
    if args.json:
        result = {
            "passed": passed,
            "ok": not problems,
            "problems": problems,
            "proved_optimal": report.proved_optimal and not problems,
            "lifetime": finite(plan.lifetime),
            **plan._power._asdict(),
            "resumptions": [
                {"at": each.at, "failed": len(each.failed), "measured": len(each.remaining)}
                | ({"repaired": len(each.repaired)} if each.repaired else {})
                for each in plan.resumptions
            ],
            "outages": [outage_record(each) for each in plan.outages],
            "direction": direction(site),
            "breach": breach and _as_json(site, breach),
            **exposed.facts(),
            **lasting.facts(),
        }
        if trials:
            result["stress"] = {
                "trials": args.trials,
                "seed": args.seed,
                "has_errors": network.cameras._has_errors,
                "closed": trials.closed,
                "worst": trials.worst,
            }
        print(json.dumps(result | given.facts(), allow_nan=False))
        return int(not passed)

    lifetime = number(plan.lifetime, given.time_unit)
    lines = [f"Schedule: lifetime {lifetime}, {counted(len(plan.shifts), 'shift')}, k = {plan.k}"]
    lines.append(power_line(plan._power, given.time_unit))
    lines += lasting.lines()
    lines += [
        f"Resumed at {moment(clock, each.at)}: {len(each.failed):,} failed, "
        + f"{len(each.repaired):,} repaired, " * bool(each.repaired)
        + f"{len(each.remaining):,} measured"
        for each in plan.resumptions
    ]
    lines += [
        f"Outage: {outage_words(each, plan.k, clock)}"
        for each in plan.outages
        if each.end > each.start
    ]
    lines += [f"Problem: {problem}" for problem in problems[:_SHOWN]]
    if len(problems) > _SHOWN:
        lines.append("There are more problems; --json lists them")
    if report.proved_optimal and not (problems or plan.season):
        lines.append("Optimal: proved, no schedule on these cameras lasts longer")
    elif plan.is_optimal and not (problems or plan.season):
        lines.append("Optimal: claimed, and neither proved by the bottleneck nor refuted")
    if breach:
        lines += _story(network, breach, clock)
    elif not problems:
        other = "" if plan._standing.all() else " but while the site is open"
        lines.append(f"No breach{other}: an intruder who waits for a change of shift is seen too")
        lines += of_changes(network, plan, given.time_unit)
    lines += exposed.lines()
    if trials:
        lines += _trials(trials, network.cameras)
    if passed:
        but = " outside the outages" * (not plan._standing.all())
        until = " until the schedule ends" * lasting.is_short
        lines.append(f"OK: every shift{but} closes the site, and every battery lasts{until}")
        lines += ["To close the breach, plan with --breach-free"] * bool(breach and not plan.season)
    else:
        lines.append("FAILED" + ("" if problems else ": the schedule is not breach-free"))
    show([*given.lines(), "", *lines, *outputs.saved(*outputs.paths(args))])
    return int(not passed)


def _trials(trials: camfence.Stress, cameras: camfence.Cameras) -> Iterator[str]:
    closed, worst = (f"{np.floor(1000 * share) / 10:g}%" for share in (trials.closed, trials.worst))
    count = counted(len(trials.shares), "trial")
    yield f"Trials: closed for {closed} of the time over {count}, and {worst} in the worst"
    if not cameras._has_errors:
        yield "  No errors were given, so no camera moved; pass --position-error or --heading-error"


def _story(network: camfence.Network, breach: Breach, clock: Clock) -> Iterator[str]:
    first, last = breach.legs[0], breach.legs[-1]
    moves = [leg for leg in breach.legs[1:] if len(leg.route) > 1 or leg is last]
    stops = np.array([first.route[0], *(leg.route[0] for leg in moves), last.route[-1]])
    entry, *waits, exit = places(network.site, stops)
    lines = [
        f"  waits at {at} until {when(clock, leg.time)}"
        for at, leg in zip(waits, moves, strict=True)
    ]
    if len(lines) > 3:
        lines[1:-1] = [f"  moves {len(lines) - 2} times more"]
    unseen = "never sure to be recorded" if network._footprints.erosion.any() else "never seen"
    yield f"Breach at {when(clock, breach.time)}: an intruder, {unseen},"
    yield f"  enters at {entry} in shift {first.shift}"
    yield from lines
    yield f"  leaves at {exit} in shift {last.shift}"


def _as_json(site: Site, breach: Breach) -> dict[str, object]:
    legs = [
        {"shift": leg.shift, "time": leg.time, "route": coordinates(site, leg.route)}
        for leg in breach.legs
    ]
    return {"time": breach.time, "legs": legs}
