"""`camfence plan`."""

from __future__ import annotations

import argparse
import math
import sys
from collections.abc import Iterator
from typing import Any

from camfence._messages import counted, listed
from camfence._tolerances import OPTIMAL_WITHIN
from camfence.cli import described, flags, inputs, outputs
from camfence.cli.described import power_line
from camfence.cli.exposed import Exposed, add_exposure
from camfence.cli.failure import Failure
from camfence.cli.model import aim_command, place_command
from camfence.cli.muting import muted
from camfence.cli.progress import Display
from camfence.cli.season import Lasting, season_line
from camfence.cli.text import beside, coordinates, number, show
from camfence.coverage.network import Network
from camfence.io.project import keys
from camfence.io.project.conditions import Conditions
from camfence.io.project.options import Options
from camfence.io.schedules.schedule_json import dump
from camfence.scheduling.bottleneck import bound_past_bottleneck
from camfence.scheduling.plan import Schedule
from camfence.scheduling.solve import checked_k, max_lifetime, schedule
from camfence.verification.cautions import of_changes


def add_arguments(parser: argparse.ArgumentParser) -> None:
    flags.add_project(parser, ("cameras", "site"))
    flags.add_flags(parser, keys.SCHEDULE, keys.POWER, keys.DATES, keys.SEASON)
    add_exposure(parser)
    flags.add_network(parser)
    add = outputs.add_report(parser).add_argument
    add("--out", action="append", default=[], metavar="FILE", help=outputs.SCHEDULES)


def run(args: Options) -> int:
    checked_k(args.k)
    outputs.check(args)
    with Display(quiet=args.quiet) as display:
        given = inputs.Inputs.read(args, outputs.read_site(args, display), display)
        network, site, unit = given.network, given.network.site, given.time_unit
        power, season, clock = Conditions.of(given)
        display("scheduling")
        failure = None
        with muted():
            plan = schedule(
                network,
                args.method,
                args.k,
                args.breach_free,
                **power._asdict(),
                season=season,
                progress=display,
            )
            # A season that ends with the first night fails for the reasons that any night would.
            by_night = plan
            if (
                season
                and not season._is_lasted(plan.lifetime)
                and not max_lifetime(network, plan.k)
            ):
                by_night = schedule(network, k=plan.k, **power._asdict())
            if not by_night.shifts:
                cures = aim_command(args, given), place_command(args, given)
                failure = Failure.of(network, by_night, given.blind, *cures, display)
                lasting = Lasting(network, plan, clock)
            else:
                lasting = Lasting.of(network, plan, clock, display)
        route = failure.route if failure else None
        exposed = Exposed.of(args, network, plan, display)
        display("saving")
        outputs.write(given, network, plan, clock)
        story: dict[str, Any] = {"route": route, "exposure": exposed.found}
        outputs.draw(args, network, plan, clock, display, given.warnings(), **story)
    files = outputs.paths(args)
    if args.json:
        way = None if route is None else coordinates(site, route)
        more = lasting.facts() | (failure.facts() if failure else {})
        facts = given.facts(*(failure.lines() if failure else described.no_error(network)))
        dump(
            sys.stdout,
            network,
            plan,
            clock.start,
            **facts,
            **more,
            **exposed.facts(),
            unseen_route=way,
        )
    elif failure:
        night = [*lasting.lines(), "By night:"] if season else season_line(network, None, clock)
        show([*given.lines(), "", *night, *failure.lines(), *outputs.saved(*files)])
    else:
        result = [*_summary(network, plan, unit), *lasting.lines(), *exposed.lines()]
        show([*given.lines(), *described.no_error(network), "", *result, *outputs.saved(*files)])
    return int(not plan.shifts or lasting.is_short)


def _summary(network: Network, plan: Schedule, unit: str | None) -> Iterator[str]:
    bound = "the most that these cameras allow"
    if not plan.is_optimal:
        bound = _beside_bound(plan, unit)
    elif plan.season and plan.season._is_lasted(plan.lifetime):
        bound = "the whole season"
    yield f"Schedule: lifetime {number(plan.lifetime, unit)}, {bound}"
    yield (
        f"Shifts: {len(plan.shifts):,}, of {counted(plan.k, 'barrier')} each, "
        f"with {counted(plan.wake_ups, 'wake-up')} (method {plan.method})"
    )
    yield power_line(plan._power, unit)
    if network._piece_graph.is_closed:
        yield "Solid obstacles alone close the site, so no camera need wake"
    if len(plan.bottleneck) and not plan.season:
        names = listed(network.cameras.id[plan.bottleneck].tolist(), 6)
        yield f"Bottleneck: {counted(len(plan.bottleneck), 'camera')}, {names}"
        yield from _worth_of_batteries(network, plan, unit)
    if plan.breach_free:
        yield "Breach-free: an intruder who waits for a change of shift is seen too"
        yield from of_changes(network, plan, unit)
    elif plan.season:
        yield "Not guaranteed against a waiting intruder; only a plan with no season can be"
    else:
        needs = "" if plan.method == "optimal" else " (method optimal)"
        yield f"Not guaranteed against a waiting intruder; for that, use --breach-free{needs}"


def _beside_bound(plan: Schedule, unit: str | None) -> str:
    bound = beside(plan.upper_bound, plan.lifetime, unit)
    if number(plan.lifetime, unit) == number(plan.upper_bound, unit):
        return "which is the upper bound to the digits shown"
    share = 100 * plan.lifetime / plan.upper_bound
    # Rounded down, and to enough digits that the shortfall is not overstated.
    digits = max(1, math.ceil(-math.log10(100 - share)))
    return f"{math.floor(share * 10**digits) / 10**digits:.{digits}f}% of the upper bound ({bound})"


def _worth_of_batteries(network: Network, plan: Schedule, unit: str | None) -> Iterator[str]:
    most = bound_past_bottleneck(network, plan)
    if most <= plan.upper_bound * (1 + OPTIMAL_WITHIN):
        yield "  Other cameras are as tight, so larger batteries in these alone would add nothing"
    elif most < math.inf:
        yield f"  Larger batteries in these alone would give at most {number(most, unit)}"
