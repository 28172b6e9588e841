"""`camfence deploy`."""

from __future__ import annotations

import argparse
import math
from typing import Any

import camfence
from camfence._messages import counted
from camfence.cli import flags, outputs
from camfence.cli.progress import Display
from camfence.cli.text import show
from camfence.cli.wording import flag
from camfence.io.cameras.settings import checked
from camfence.io.cameras.writer import check_camera_path, write_cameras
from camfence.io.project import keys
from camfence.io.project.options import Options
from camfence.io.project.reading import site_from
from camfence.io.tables.table import MAX_ROWS
from camfence.model.cameras import DEFAULTS, OPTIONAL

_SPREADS = {"height": " (default 4 8)", "heading": " (default 0 360)"} | dict.fromkeys(
    (*DEFAULTS, *OPTIONAL), ""
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("-n", "--count", type=int, required=True, metavar="N", help="how many cameras")
    add("--out", required=True, metavar="FILE", help=".csv, .tsv or .geojson")
    add("--seed", type=int, default=0, help="the same seed gives the same cameras (default 0)")
    add("--connected", action="store_true", help="draw again until all footprints form one whole")
    add("--quiet", action="store_true", help="show no progress")
    flags.add_project(parser, ("site",))
    flags.add_flags(parser, keys.SITE)
    # Its camera fields are ranges to draw from, and so are not the project's.
    parser.set_defaults(keys=[name for name in keys.KEYS if name not in _SPREADS])
    add = parser.add_argument_group(
        "camera fields: one value, or LOW HIGH to draw from"
    ).add_argument
    for field, default in _SPREADS.items():
        add(flag(field), nargs="+", metavar="N", help=keys.field_help(field) + default)


def run(args: Options) -> int:
    if not 1 <= args.count <= MAX_ROWS:
        raise ValueError(f"--count is {args.count}; give 1 to {MAX_ROWS:,}")
    given = {name: _spread(name, words) for name in _SPREADS if (words := getattr(args, name))}
    outputs.check_paths([args.out], flags.sources(args))
    with Display(quiet=args.quiet) as display:
        display("deploying")
        site = site_from(args).site
        check_camera_path(args.out, site)
        cameras = camfence.deploy(
            site, args.count, seed=args.seed, connected=args.connected, **given
        )
        display("saving")
        write_cameras(args.out, cameras, site)
    fields = cameras._spans.removeprefix(", ")
    show([f"Deployed {counted(len(cameras), 'camera')}: {fields}", *outputs.saved(args.out)])
    return 0


def _spread(field: str, words: list[str]) -> Any:
    """Whole numbers stay ints, which for lifetimes draws whole numbers."""
    values = [checked(field, word) for word in words]
    if len(values) == 1:
        return values[0]
    if len(values) > 2 or not values[0] <= values[1] < math.inf:
        raise ValueError(f"{flag(field)} takes one value, or a low and a finite high one")
    whole = all(word.isdecimal() for word in words) and values[1] < 2**53
    return tuple(map(int, values)) if whole else tuple(values)
