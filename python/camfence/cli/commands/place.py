"""`camfence place`."""

from __future__ import annotations

import argparse
import dataclasses
from typing import Any

import numpy as np

import camfence
from camfence._arrays import Shapes
from camfence._messages import Unused, counted
from camfence._tolerances import SAME_UNIT
from camfence.cli import described, flags, inputs, outputs
from camfence.cli.described import power_line
from camfence.cli.model import (
    Model,
    model_from,
    parse_new,
    parse_spacing,
    refuse_overridden_heading,
)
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
from camfence.cli.text import coordinates, finite, number, show, show_json, table
from camfence.io.cameras.layout import Layout
from camfence.io.cameras.settings import FIELDS
from camfence.io.geo import crs as frames
from camfence.io.project import keys
from camfence.io.project.conditions import Conditions, power_from
from camfence.io.project.options import Options
from camfence.io.project.reading import cameras_from, spots_from
from camfence.io.project.values import duration
from camfence.io.tables.units import LENGTHS
from camfence.model.cameras import ERRORS, OPTIONAL, Cameras
from camfence.planning.goal import Goal
from camfence.planning.placing.problem import CannotPlaceError
from camfence.scheduling.solve import checked_k


def add_arguments(parser: argparse.ArgumentParser) -> None:
    flags.add_project(parser, ("site",))
    group = flags.add_flags(parser, keys.PLACING)
    group.add_argument("--goal", metavar="T", help="the lifetime to reach (default: any)")
    flags.add_flag(group, "k")
    flags.add_flags(parser, keys.POWER, keys.DATES, keys.SEASON)
    flags.add_network(parser)
    add_out(outputs.add_report(parser), "old and new cameras")


def run(args: Options) -> int:
    checked_k(args.k)
    if args.new is None:
        raise ValueError(f"--new is required; give the model to add, as in {keys.NEW_MODEL}")
    parse_new(args.new)
    refuse_overridden_heading(args)
    spacing = parse_spacing(args.spacing)
    outputs.check(args, saves_cameras=True)
    with Display(quiet=args.quiet) as display:
        given, model, goal, spots, output = _read(args, display)
        old, site = given.network.cameras, given.network.site
        _, season, clock = conditions = Conditions.of(given)
        lasting = None
        display("placing")
        try:
            with muted():
                wanted = goal.lifetime or None
                result = camfence.place(
                    given.network,
                    model.fields,
                    wanted,
                    goal.k,
                    spots,
                    **goal.power._asdict(),
                    spacing=spacing,
                    progress=display,
                )
            network, plan = result.network, result.plan
            if len(result.cameras):
                marks = {"added": ["no"] * len(old) + ["yes"] * len(result.added)}
                network, plan = output.save(result.cameras, marks, goal, plan.lifetime, display)
        except (CannotPlaceError, NotSavedError) as error:
            refusal: ValueError | None = error
            gap = getattr(error, "place", None)
            with muted():
                plan = goal.plan(given.network, display)
            outputs.draw(args, given.network, plan, clock, display, given.warnings(), gap=gap)
        else:
            if season:
                lasting = Lasting.after_cure(network, goal, season, clock, display)
            refusal, before = None, network.cameras[: len(old)]
            given = dataclasses.replace(given, network=given.network._sampled_for(network.cameras))
            write_packs(given, network, conditions, display, *result.cautions)
            outputs.draw(args, network, plan, clock, display, given.warnings(), before=before)

    lines = [*given.lines(), _model_line(model), power_line(goal.power, model.time_unit)]
    if refusal is not None:
        cause = str(refusal)
        why = [f"Cannot place: {cause}"]
        if args.json:
            where = None if gap is None else coordinates(site, np.array([gap]))[0]
            facts: dict[str, object] = {
                "lifetime": finite(plan.lifetime),
                "added": [],
                "places": [],
                "lower_bound": None,
            }
            show_json({**facts, "error": cause, "gap": where, **given.facts(*why)})
        else:
            show(
                [
                    *lines,
                    "",
                    *why,
                    "No camera file is saved",
                    *outputs.saved(*args.plot, args.plot_3d),
                ]
            )
        return 1

    rows = _places(output.layout, result.cameras)
    cautions = [] if any(model.fields[name] for name in ERRORS) else described.no_error(network)
    cautions += [each for each in result.cautions if each not in lines]
    if args.json:
        show_json(
            {
                "lifetime": finite(plan.lifetime),
                "added": result.added.id.tolist(),
                "lower_bound": result.lower_bound,
                "places": rows,
                "places_frame": _frame(output.layout),
                "model": {name: finite(value) for name, value in model.fields.items()},
                "goal": finite(goal.lifetime),
                "k": goal.k,
                "spacing": spacing,
                **goal.power._asdict(),
                **(lasting.facts() if lasting else {}),
                **given.facts(*cautions),
            }
        )
        return 0
    lasts = f"lifetime {number(plan.lifetime, model.time_unit)}, with {counted(goal.k, 'barrier')}"
    if not rows:
        verdict = [f"Nothing to add: {lasts}"]
    else:
        bound = "the fewest possible, as " * (len(rows) == result.lower_bound)
        verdict = [
            f"Added {counted(len(rows), 'camera')} ({bound}the lower bound is "
            f"{result.lower_bound:,}): {lasts}",
            f"Places, in {_frame(output.layout)}:",
            *table(rows, args.out or "--json"),
        ]
    files = outputs.saved(
        *outputs.paths(args)[0 if len(result.cameras) else len(args.camera_files) :]
    )
    files += not_breach_free(args)
    files += what_next(args) if rows else ()
    show([*lines, *cautions, "", *verdict, *(lasting.lines() if lasting else ()), *files])
    return 0


def _read(
    args: Options, display: Display
) -> tuple[inputs.Inputs, Model, Goal, Shapes | None, CameraOutput]:
    place = outputs.read_site(args, display)
    site = place.site
    display("reading cameras")
    found = cameras_from(args, place, needs_turns=True)
    model = model_from(args, found.cameras, found.time_unit)
    lifetime = None if args.goal is None else duration("goal", args.goal, model.time_unit)
    goal = Goal.checked(lifetime, args.k, power_from(args, model.time_unit))
    # A flag that fills no cell of the file still serves the new cameras.
    serving = set(FIELDS) - {*parse_new(args.new), "heading"}
    notes = [n for n in found.notes if not (isinstance(n, Unused) and n.keyword in serving)]
    notes += model.notes
    spots, _ = spots_from(args, site, notes)
    layout = dataclasses.replace(found.layout, time_unit=model.time_unit)
    found = dataclasses.replace(found, notes=notes, time_unit=model.time_unit, layout=layout)
    # Ground and obstacles are read as far out as a new camera could stand and see the site.
    corners = np.vstack([site.entry, site.exit])
    outwards = np.array([(1, 0), (0, 1), (-1, 0), (0, -1)])
    reach = 0 if spots is None else 0.999 * model.fields["range"]
    x, y = (corners[(corners @ outwards.T).argmax(axis=0)] + reach * outwards).T
    planned = _with_model_at(found.cameras, model, x, y)
    given = inputs.Inputs.read(args, place, display, found, planned)
    if not len(found.cameras):
        given = dataclasses.replace(given, network=given.network._sampled_for(planned))
    output = CameraOutput(args, place, layout, model.pixels, model.turn)
    x, y = site.entry[0]
    output.rehearse(_with_model_at(found.cameras, model, x, y))
    return given, model, goal, spots, output


def _with_model_at(old: Cameras, model: Model, x: Any, y: Any) -> Cameras:
    fields: dict[str, Any] = model.fields
    return old._joined(Cameras(**fields, x=x, y=y, heading=0))


def _model_line(model: Model) -> str:
    shown = {name: v for name, v in model.fields.items() if v != OPTIONAL.get(name)}
    units = {"lifetime": model.time_unit, "trigger": "s"}
    return "New cameras: " + ", ".join(f"{n} {number(v, units.get(n))}" for n, v in shown.items())


def _places(layout: Layout, cameras: Cameras) -> list[dict[str, Any]]:
    """The new cameras as the file has them."""
    points, headings = layout.poses(cameras)
    source, unit, first = layout.survey.source, layout.survey.unit, len(layout.cameras)
    if (
        unit
        and abs((size := (frames.unit(source) if source else 1) / LENGTHS[unit]) - 1) > SAME_UNIT
    ):
        points = points * size
    names = ("id", *(("longitude", "latitude") if frames.is_degrees(source) else "xy"), "heading")
    columns = (cameras.id, *points.T, headings)
    rows = zip(*(column[first:].tolist() for column in columns), strict=True)
    return [dict(zip(names, row, strict=True)) for row in rows]


def _frame(layout: Layout) -> str:
    survey = layout.survey
    crs = survey.source or survey.frame
    where = f"{frames.describe(crs)}{f' (written in {survey.unit})' * bool(survey.unit)}"
    return f"{where}, with headings from {layout.north}"
