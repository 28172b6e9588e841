"""`camfence place`."""

from __future__ import annotations

import argparse
import dataclasses
from typing import Any

import numpy as np

import camfence
from camfence._arrays import Shapes
from camfence._messages import Unused, counted, quoted
from camfence._tolerances import SAME_UNIT
from camfence.cli import described, inputs, outputs, wording
from camfence.cli.model import EXAMPLE, Model, duration, model_from, parse_new
from camfence.cli.muting import muted
from camfence.cli.power import add_power, power_from, power_line
from camfence.cli.progress import Display
from camfence.cli.saving import CameraOutput, NotSavedError
from camfence.cli.season import Lasting, add_season, season_from
from camfence.cli.text import coordinates, finite, number, show, show_json, table
from camfence.io.cameras.layout import Layout
from camfence.io.cameras.settings import FIELDS
from camfence.io.geo import crs as frames
from camfence.io.tables.units import LENGTHS
from camfence.io.tables.values import parse_value
from camfence.model.cameras import ERRORS, OPTIONAL, Cameras
from camfence.model.sites import Site
from camfence.planning.goal import Goal
from camfence.planning.placing.arguments import checked_spacing
from camfence.planning.placing.problem import CannotPlaceError
from camfence.scheduling.solve import checked_k


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("new cameras").add_argument
    add("--new", required=True, metavar="FIELD=N,...", help=f"their model, as in {EXAMPLE}")
    add("--goal", metavar="T", help="the lifetime to reach (default: any)")
    add("-k", type=int, default=1, help="barriers awake at once (default 1)")
    add("--spacing", metavar="M", help="the least distance from a new camera to any other")
    add("--spots", metavar="FILE", help="points, lines and polygons on which they may stand")
    add("--spots-crs", metavar="CRS", help="their CRS, if they state none (default: --crs)")
    add("--spots-layer", metavar="NAME", help="their layer")
    add_power(parser)
    add_season(parser)
    inputs.add_network(parser, needs_cameras=False)
    add = outputs.add_report(parser).add_argument
    add("--out", required=True, metavar="FILE", help="old and new cameras: .csv, .tsv or .geojson")


def run(args: argparse.Namespace) -> int:
    checked_k(args.k)
    parse_new(args.new)
    inputs.refuse_overridden_heading(args)
    spacing = 0.0 if args.spacing is None else _spacing(args.spacing)
    sources = [args.cameras, args.site, args.terrain, args.spots, args.weather, *args.obstacles]
    outputs.check_paths([args.out, *args.plot, args.plot_3d], sources)
    outputs.check_pictures(args.plot, args.plot_3d, args.tiles)
    with Display(quiet=args.quiet) as display:
        given, model, goal, spots, output = _read(args, display)
        old, site = given.network.cameras, given.network.site
        season, lasting = season_from(args, given), None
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
            page = outputs.page(args, given)
            outputs.draw(given.network, plan, args.plot, args.plot_3d, display, page, gap=gap)
        else:
            if season:
                lasting = Lasting.after_cure(network, goal, season, given.time_unit, display)
            refusal, before = None, network.cameras[: len(old)]
            given = dataclasses.replace(given, network=given.network._sampled_for(network.cameras))
            page = outputs.page(args, given)
            outputs.draw(network, plan, args.plot, args.plot_3d, display, page, before=before)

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
            *table(rows, args.out),
        ]
    files = outputs.saved(args.out if len(result.cameras) else None, *args.plot, args.plot_3d)
    show([*lines, *cautions, "", *verdict, *(lasting.lines() if lasting else ()), *files])
    return 0


def _read(
    args: argparse.Namespace, display: Display
) -> tuple[inputs.Inputs, Model, Goal, Shapes | None, CameraOutput]:
    display("reading the site")
    site = inputs.site_from(args)
    site = site.reversed() if args.reverse else site
    display("reading cameras")
    found = inputs.cameras_from(args, site, needs_turns=True)
    model = model_from(args, found.cameras, found.time_unit)
    lifetime = None if args.goal is None else duration("--goal ", args.goal, model.time_unit)
    goal = Goal.checked(lifetime, args.k, power_from(args, model.time_unit))
    # A flag that fills no cell of the file still serves the new cameras.
    serving = set(FIELDS) - {*parse_new(args.new), "heading"}
    notes = [n for n in found.notes if not (isinstance(n, Unused) and n.keyword in serving)]
    notes += model.notes
    spots = _spots(args, site, notes)
    layout = dataclasses.replace(found.layout, time_unit=model.time_unit)
    found = dataclasses.replace(found, notes=notes, time_unit=model.time_unit, layout=layout)
    # Ground and obstacles are read as far out as a new camera could stand and see the site.
    corners = np.vstack([site.entry, site.exit])
    outwards = np.array([(1, 0), (0, 1), (-1, 0), (0, -1)])
    reach = 0 if spots is None else 0.999 * model.fields["range"]
    x, y = (corners[(corners @ outwards.T).argmax(axis=0)] + reach * outwards).T
    planned = _with_model_at(found.cameras, model, x, y)
    given = inputs.Inputs.read(args, site, display, found, planned)
    if not len(found.cameras):
        given = dataclasses.replace(given, network=given.network._sampled_for(planned))
    output = CameraOutput(args, site, layout, model.pixels, model.turn)
    x, y = site.entry[0]
    output.rehearse(_with_model_at(found.cameras, model, x, y))
    return given, model, goal, spots, output


def _spacing(text: str) -> float:
    try:
        return checked_spacing(parse_value("range", text))
    except ValueError:
        raise ValueError(
            f"--spacing {quoted(text)} is no distance; give metres, 0 or more"
        ) from None


def _with_model_at(old: Cameras, model: Model, x: Any, y: Any) -> Cameras:
    fields: dict[str, Any] = model.fields
    return old._joined(Cameras(**fields, x=x, y=y, heading=0))


def _spots(args: argparse.Namespace, site: Site, notes: list[str]) -> Shapes | None:
    if args.spots is None:
        for name in ("spots_crs", "spots_layer"):
            if getattr(args, name) is not None:
                raise ValueError(f"{inputs.flag(name)} needs --spots; give their file")
        return None
    from camfence.io.spots import read_spots

    with wording.flags(crs="--spots-crs", layer="--spots-layer"):
        return read_spots(
            args.spots,
            site,
            crs=args.spots_crs or args.crs,
            layer=args.spots_layer,
            encoding=args.encoding,
            decimal=args.decimal,
            report=notes.append,
        )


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
