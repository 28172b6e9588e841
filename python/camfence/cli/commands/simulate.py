"""`camfence simulate`."""

from __future__ import annotations

import argparse
import math
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import camfence
from camfence._arrays import whole
from camfence._messages import counted, percent, quoted
from camfence.cli import flags, inputs, outputs
from camfence.cli.cluster import add_cluster, cluster
from camfence.cli.described import power_line
from camfence.cli.incidents import Incidents
from camfence.cli.muting import muted
from camfence.cli.planned import read_plan
from camfence.cli.progress import Display
from camfence.cli.season import season_line
from camfence.cli.text import finite, number, show, show_json, table
from camfence.io.project import keys
from camfence.io.project.conditions import Conditions
from camfence.io.project.options import Options
from camfence.io.project.values import duration
from camfence.model.clock import spoken
from camfence.model.power import FREE
from camfence.model.season import Season
from camfence.scheduling.plan import Schedule
from camfence.scheduling.solve import checked_k, schedule

if TYPE_CHECKING:
    from camfence.simulation.results import Simulation

_NAMED = ("roster", "central", "distributed")
_SHOWN = 3


def add_arguments(parser: argparse.ArgumentParser) -> None:
    flags.add_project(parser, ("cameras", "site"))
    group = parser.add_argument_group("simulation")
    add = group.add_argument
    add(
        "--policy",
        action="append",
        metavar="POLICY",
        help="a schedule saved as .json, roster (one planned now), central or distributed; "
        "repeat it to compare (default: the last three)",
    )
    add("--duration", metavar="TIME", help="(default: the season, or else the roster's lifetime)")
    add("--runs", type=int, default=10, metavar="N", help="of each policy (default 10)")
    add("--seed", type=int, default=0, help="another seed gives other failures (default 0)")
    flags.add_flag(group, "k")
    flags.add_flag(group, "breach_free", "plan so, for the roster and the planner")
    flags.add_flags(parser, keys.INCIDENTS, keys.POWER, keys.DATES, keys.SEASON)
    flags.add_network(parser)
    add_cluster(parser)
    add = parser.add_argument_group("output").add_argument
    add("--json", action="store_true", help="print JSON instead of the summary")
    add("--plot", action="append", default=[], metavar="FILE", help=".png, .svg or .pdf")
    add("--quiet", action="store_true", help="show no progress")


def run(args: Options) -> int:
    policies = _policies(args)
    whole("--runs", args.runs, 1)
    whole("--seed", args.seed, 0)
    outputs.check_paths(args.plot, [args.plan, *flags.sources(args)])
    outputs.check_stills(args.plot)
    with Display(quiet=args.quiet) as display, cluster(args, display) as client:
        given, saved = _read(args, display)
        network, unit = given.network, given.time_unit
        incidents = Incidents.read(args, unit)
        planned = (saved._power, saved.season) if saved else (FREE, None)
        power, season, clock = Conditions.of(given, *planned)
        k = checked_k(saved.k if saved and "k" not in args.given else args.k)
        heartbeat = None if args.heartbeat is None else duration("heartbeat", args.heartbeat, unit)
        with muted():
            plan = saved
            if plan is None or "roster" in policies:
                display("scheduling")
                costs = power._asdict()
                plan = schedule(
                    network,
                    args.method,
                    k,
                    args.breach_free,
                    **costs,
                    season=season,
                    progress=display,
                )
            length = _duration(args, saved or plan, season, unit)
            # The agents go first, since they refuse the most.
            results = {
                name: camfence.simulate(
                    network,
                    {"roster": plan, args.plan: saved}.get(name) or name,
                    length,
                    k,
                    power.standby,
                    power.handover,
                    season,
                    *incidents,
                    args.runs,
                    args.seed,
                    client,
                    workers=args.workers,
                    heartbeat=heartbeat,
                    breach_free=args.breach_free,
                    progress=partial(_shown, display, name),
                )
                for name in sorted(policies, key=lambda name: name != "distributed")
            }
        results, ids = {name: results[name] for name in policies}, network.cameras.id.tolist()
        first, *others = results.values()
        for path in args.plot:
            display("drawing")
            outputs.without_screen()
            outputs.save(first.plot(*others, time_unit=unit, names=ids, start=clock.start), path)
    if args.json:
        facts = {name: _facts(result, ids) for name, result in results.items()}
        settings = {name: finite(value) for name, value in incidents._asdict().items()}
        settings |= {"duration": length, "runs": args.runs, "seed": args.seed, "k": k}
        settings["heartbeat"] = heartbeat
        show_json({**settings, **power._asdict(), "policies": facts, **given.facts()})
    else:
        lines = [
            f"Simulated: {number(length, unit)}, in {counted(args.runs, 'run')} of each policy",
            *incidents.lines(unit),
            power_line(power, unit),
            *season_line(network, season, clock),
            *_report(results, ids, unit),
        ]
        show([*given.lines(), "", *lines, *outputs.saved(*args.plot)])
    return int(not any(result.closed for result in results.values()))


def _shown(display: Display, policy: str, stage: str, done: int, total: int) -> None:
    display(f"{policy}: {stage}", done, total)


def _policies(args: Options) -> list[str]:
    """A saved schedule among them becomes `args.plan`."""
    policies = list(dict.fromkeys(args.policy or _NAMED))
    files = [name for name in policies if name not in _NAMED]
    for name in files:
        if Path(name).suffix.lower() != ".json":
            raise ValueError(
                f"--policy {quoted(name)} is unknown; give a schedule saved as .json, or one of "
                f"{', '.join(_NAMED)}"
            )
    if len(files) > 1:
        raise ValueError("--policy names two saved schedules; simulate them one at a time")
    args.plan = files[0] if files else None
    return policies


def _read(args: Options, display: Display) -> tuple[inputs.Inputs, Schedule | None]:
    if args.plan is not None:
        return read_plan(args, display)[1:]
    return inputs.Inputs.read(args, outputs.read_site(args, display), display), None


def _duration(args: Options, plan: Schedule, season: Season | None, unit: str | None) -> float:
    if args.duration is not None:
        if not 0 < (length := duration("duration", args.duration, unit)) < math.inf:
            raise ValueError(f"--duration {args.duration} cannot be played; give a time above 0")
        return length
    if season is None and not plan.lifetime:
        raise ValueError(
            f"these cameras do not make {counted(plan.k, 'barrier')}; `camfence plan` says why, "
            "or give --duration to simulate all the same"
        )
    if season is None and plan.lifetime == math.inf:
        raise ValueError("the batteries never end; say how long to simulate, with --duration")
    return season.duration if season else plan.lifetime


def _facts(result: Simulation, ids: list[str]) -> dict[str, object]:
    return {
        "closed": result.closed,
        "interval": result.interval,
        "openings": result.openings,
        "mean_opening": result.mean_opening,
        "longest_opening": result.longest_opening,
        "causes": [{"id": ids[camera], "open": time} for camera, time in result.causes.items()],
        "runs": [
            {name: getattr(run, name) for name in ("closed", "lifetime", "failures", "messages")}
            for run in result.runs
        ],
    }


def _about(time: float, unit: str | None) -> str:
    return spoken(time, unit, lambda value: f"{value:.3g}" if value < 1000 else f"{value:.0f}")


def _report(results: dict[str, Simulation], ids: list[str], unit: str | None) -> Iterator[str]:
    rows = [
        {
            "policy": name,
            "closed": percent(result.closed),
            "95% interval": " to ".join(map(percent, result.interval)),
            "openings a run": result.openings,
            "mean": _about(result.mean_opening, unit),
            "longest": _about(result.longest_opening, unit),
        }
        for name, result in results.items()
    ]
    yield from ("", *table(rows, "--json"), "")
    for name, result in results.items():
        if worst := list(result.causes.items())[:_SHOWN]:
            listed = ", ".join(
                f"{quoted(ids[camera])} {_about(time, unit)}" for camera, time in worst
            )
            yield f"Most time open under {name}, by camera: {listed}"
    yield "Closed means that one barrier stands; an intruder who waits is not simulated"
