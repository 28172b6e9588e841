"""`camfence aim`."""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from typing import Any

import numpy as np

import camfence
from camfence._arrays import Floats, Ints, whole
from camfence._messages import counted
from camfence.cli import described, flags, inputs, outputs
from camfence.cli.described import power_line
from camfence.cli.model import place_command, refuse_overridden_heading
from camfence.cli.muting import muted
from camfence.cli.progress import Display
from camfence.cli.saving import (
    CameraOutput,
    NotSavedError,
    add_out,
    not_breach_free,
    what_next,
    write_packs,
)
from camfence.cli.season import Lasting
from camfence.cli.text import finite, number, show, show_json, table
from camfence.io.cameras.layout import Layout
from camfence.io.cameras.turns import FREE, checked_turn
from camfence.io.project import keys
from camfence.io.project.conditions import Conditions
from camfence.io.project.options import Options
from camfence.io.project.reading import cameras_from
from camfence.io.project.values import duration
from camfence.model.cameras import Cameras
from camfence.planning.goal import Goal
from camfence.scheduling.solve import checked_k


def add_arguments(parser: argparse.ArgumentParser) -> None:
    flags.add_project(parser, ("cameras", "site"))
    group = flags.add_flags(parser, keys.AIMING)
    add = group.add_argument
    add("--goal", metavar="T", help="turn the fewest for this lifetime, or 0 for any barrier")
    flags.add_flag(group, "k")
    add("--seed", type=int, default=0, help="another seed searches another way (default 0)")
    flags.add_flags(parser, keys.POWER, keys.DATES, keys.SEASON)
    flags.add_network(parser)
    add_out(outputs.add_report(parser), "the aimed cameras")


def run(args: Options) -> int:
    checked_k(args.k)
    whole("--seed", args.seed, 0)
    refuse_overridden_heading(args)
    usual = FREE if args.turn is None else checked_turn(args.turn)
    outputs.check(args, saves_cameras=True)
    files = outputs.paths(args)
    with Display(quiet=args.quiet) as display:
        given, wanted, output = _read(args, display)
        layout, old = given.layout, given.network.cameras
        power, season, clock = conditions = Conditions.of(given)
        goal, turn = Goal.checked(wanted, args.k, power), layout.turns_or(usual)
        display("scheduling")
        with muted():
            before = goal.plan(given.network, display)
            display("aiming")
            result = camfence.aim(
                given.network,
                turn,
                wanted,
                goal.k,
                args.seed,
                **goal.power._asdict(),
                progress=display,
            )
        turned, error = result.turned, None
        marks = np.where(np.isin(np.arange(len(old)), turned), "yes", "no").tolist()
        extra = {**layout.old_headings(), "turned": marks}
        try:
            network, plan = output.save(result.cameras, extra, goal, result.lifetime, display)
        except NotSavedError as refusal:
            network, plan, turned, error = given.network, before, turned[:0], str(refusal)
            files = [*args.plot, args.plot_3d]
        else:
            write_packs(given, network, conditions, display)
        lasting = None
        if season:
            lasting = Lasting.after_cure(network, goal, season, clock, display)
        story: dict[str, Any] = {"before": old, "before_plan": before}
        outputs.draw(args, network, plan, clock, display, given.warnings(), **story)

    unit, is_met = given.time_unit, goal.is_met_by(plan.lifetime)
    if not is_met and error is None:
        error = _shortfall(goal, result.upper_bound, unit)
    rows = _turns(layout, result.cameras, turned)
    cautions = [*_limits(args, layout, turn, usual), *described.no_error(network)]
    if args.json:
        facts = {
            "lifetime": finite(plan.lifetime),
            "turned": old.id[turned].tolist(),
            "lifetime_before": finite(before.lifetime),
            "upper_bound": finite(result.upper_bound),
            "turns": rows,
            "north": layout.north,
            "goal": None if wanted is None else finite(wanted),
            "k": goal.k,
            **goal.power._asdict(),
            "seed": args.seed,
            "error": error,
        }
        show_json({**facts, **(lasting.facts() if lasting else {}), **given.facts(*cautions)})
        return 1 if error else 0
    gain = plan.lifetime / before.lifetime if 0 < before.lifetime < plan.lifetime < np.inf else 0
    lines = [
        f"Turned {len(rows):,} of {counted(len(old), 'camera')}" if rows else "No camera is turned",
        f"Lifetime with {counted(goal.k, 'barrier')}: {number(before.lifetime, unit)} before, "
        f"{number(plan.lifetime, unit)} after{f' ({gain:.2f} times)' * bool(gain)}; "
        f"the upper bound is {number(result.upper_bound, unit)}",
    ]
    if rows:
        lines += [
            f"Turns, in degrees from {layout.north}:",
            *table(map(_words, rows), args.out or "--json"),
        ]
    lines += lasting.lines() if lasting else ()
    if error:
        lines.append(f"{error[0].upper()}{error[1:]}")
        if args.out and args.out in files:
            lines += _next(args, given, goal)
    show(
        [
            *given.lines(),
            *cautions,
            power_line(goal.power, unit),
            "",
            *lines,
            *outputs.saved(*files),
            *not_breach_free(args),
            *(what_next(args) if rows else ()),
        ]
    )
    return 1 if error else 0


def _read(args: Options, display: Display) -> tuple[inputs.Inputs, float | None, CameraOutput]:
    place = outputs.read_site(args, display)
    display("reading cameras")
    found = cameras_from(args, place, needs_turns=True)
    wanted = None if args.goal is None else duration("goal", args.goal, found.time_unit)
    output = CameraOutput(args, place, found.layout)
    output.rehearse(found.cameras)
    return inputs.Inputs.read(args, place, display, found), wanted, output


def _limits(args: Options, layout: Layout, turn: Floats, usual: float) -> Iterator[str]:
    aimed = layout.cameras.fov < 360
    free = turn[aimed & (turn > 0)]
    kinds = []
    if len(free):
        most = f"{free.min():g} to " * bool(free.min() < free.max()) + f"{free.max():g}"
        kinds.append(f"{counted(len(free), 'camera')}, by at most {most} degrees to either side")
    counts = {"fixed": int((aimed & (turn == 0)).sum()), "all-round": int((~aimed).sum())}
    others = [f"{count:,} {kind}" for kind, count in counts.items() if count]
    yield f"May turn: {'; '.join([*(kinds or ['no camera']), *others])}"
    if layout.turns is not None:
        if empty := int(np.isnan(layout.turns).sum()):
            title = "Defaults used" if args.turn is None else "Filled in"
            yield f"{title}: turn {usual:g} ({counted(empty, 'camera')})"
        elif args.turn is not None:
            yield "--turn changes nothing: it fills empty cells, and there are none"


def _shortfall(goal: Goal, upper_bound: float, unit: str | None) -> str:
    barriers = "a barrier" if goal.k == 1 else f"{goal.k} barriers"
    what = f"the goal of {number(goal.lifetime, unit)}" if goal.lifetime else barriers
    if goal.is_met_by(upper_bound):
        return f"the search found no headings that give {what}; another --seed may"
    return f"no headings within these turns can give {what}"


def _next(args: Options, given: inputs.Inputs, goal: Goal) -> Iterator[str]:
    aimed = args.replace(cameras=args.out)
    yield "The best found is saved. To add the fewest cameras that are missing, run:"
    yield f"  {place_command(aimed, given, goal.lifetime)}"


def _turns(layout: Layout, cameras: Cameras, turned: Ints) -> list[dict[str, Any]]:
    """Headings as the file has them, and the shorter way between them; clockwise is positive."""
    was, now = (layout.poses(each)[1][turned] for each in (layout.cameras, cameras))
    by = (180 - (180 - now + was) % 360).round(6)
    rows = zip(*(column.tolist() for column in (cameras.id[turned], was, now, by)), strict=True)
    return [dict(zip(("id", "old_heading", "heading", "by"), row, strict=True)) for row in rows]


def _words(row: dict[str, Any]) -> dict[str, Any]:
    way = "clockwise" if row["by"] > 0 else "anticlockwise"
    headings = {"from": row["old_heading"], "to": row["heading"]}
    return {"id": row["id"], **headings, "by": abs(row["by"]), "way": way}
