"""`camfence init`."""

from __future__ import annotations

import argparse
import dataclasses
import os

from camfence.cli import flags, inputs, outputs
from camfence.cli.described import power_line
from camfence.cli.incidents import Incidents
from camfence.cli.model import model_from, parse_spacing
from camfence.cli.progress import Display
from camfence.cli.season import season_line
from camfence.cli.text import show
from camfence.io.cameras.turns import checked_turn
from camfence.io.project import keys
from camfence.io.project.conditions import Conditions
from camfence.io.project.file import NAME
from camfence.io.project.listing import in_list, merged
from camfence.io.project.options import Options
from camfence.io.project.reading import site_from, spots_from
from camfence.io.project.template import write_project
from camfence.io.project.values import duration
from camfence.io.source import local_path
from camfence.scheduling.solve import checked_k


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--project", dest="path", default=NAME, metavar="FILE", help=f"to write (default {NAME})")
    add("--quiet", action="store_true", help="show no progress")
    flags.add_network(parser)
    flags.add_flags(parser, *(group for group in keys.TITLES if group not in keys.NETWORK))


def run(args: Options) -> int:
    path = args.path
    if os.path.lexists(path):
        raise ValueError(f"{path} is there already; edit it, or name another with --project FILE")
    outputs.check_paths([path], [])
    args.settle(None)
    if args.site is None:
        raise ValueError("--site is required; give LxW in metres, or a file with a line or polygon")
    with Display(quiet=args.quiet) as display:
        display("reading the site")
        given = inputs.Inputs.read(args, site_from(args), display)
        contents = {key: merged(files) for key, files in given.contents.items()}
        if args.spots is not None:
            contents["spots"] = spots_from(args, given.network.site, given.notes)[1]
        lines = _tried(given)
        write_project(path, args, contents)
    used, ignored = (
        sum(len(in_list(each, which)) for each in contents.values())
        for which in ("used", "ignored")
    )
    listing = f"Of the columns and tags, it lists {used:,} as used and {ignored:,} as ignored"
    show([*lines, "", f"Saved {path}. {listing}; check them"])
    return 0


def _tried(given: inputs.Inputs) -> list[str]:
    """Reads every other option as its command would, lest it fail later. Returns a summary."""
    args, unit = given.options, given.time_unit
    checked_k(args.k)
    args.need_file("spots")
    parse_spacing(args.spacing)
    checked_turn(args.turn or "0")
    if args.new is not None:
        unit = model_from(args, given.network.cameras, unit).time_unit
    Incidents.read(args, unit)
    duration("heartbeat", args.heartbeat or "0", unit)
    if args.weather is not None and args.until is None:  # its dates may come with each command
        local_path(args.weather)
        given.notes.append(f"{args.weather} is not used without a season; give --start and --until")
        args = args.replace(weather=None, panel_tilt=None, panel_bearing=None)
    power, season, clock = Conditions.of(dataclasses.replace(given, options=args, time_unit=unit))
    if season is not None and args.breach_free:
        raise ValueError("a breach-free plan takes no season; leave out --breach-free or --until")
    if args.start is not None and args.time_zone is None:
        given.notes.append("Dates will not follow summer time; give --time-zone NAME")
    return [*given.own_lines(), power_line(power, unit), *season_line(given.network, season, clock)]
