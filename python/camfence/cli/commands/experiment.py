"""`camfence experiment`."""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import Any

import camfence
from camfence._arrays import whole
from camfence._files import atomic_path
from camfence.cli import outputs
from camfence.cli.cluster import add_cluster, cluster
from camfence.cli.muting import muted
from camfence.cli.progress import Display
from camfence.cli.text import show
from camfence.experiments import paper
from camfence.experiments.instances import AGENTS
from camfence.experiments.journal import Journal, Row
from camfence.experiments.summary import summarise
from camfence.io.project.options import Options

_VARIABLE = ("count", "height", "heading", "fov", "range", "min_angle", "max_angle", "lifetime")
_MOST_PANELS = 12


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--out",
        type=Path,
        default=Path("camfence-experiment"),
        metavar="FOLDER",
        help="where tables and figures go; a run resumes from it (default camfence-experiment)",
    )
    add("--instances", type=int, default=100, metavar="N", help="at each point (default 100)")
    add("--seed", type=int, default=0, help="another seed scatters other cameras (default 0)")
    add(
        "--vary",
        action="append",
        metavar="NAME=A,B,...",
        help=f"sweep this instead of the paper's groups: {', '.join(_VARIABLE)}; "
        "a second --vary makes panels",
    )
    add("--agents", action="store_true", help="also cameras that schedule themselves; it is slow")
    add_cluster(parser)
    add("--quiet", action="store_true", help="show no progress")


def run(args: Options) -> int:
    whole("--instances", args.instances, 1)
    whole("--seed", args.seed, 0)
    groups = {"sweep": _grid(args.vary)} if args.vary else paper.GROUPS
    if args.out.exists() and not args.out.is_dir():
        raise ValueError(f"{args.out} is a file; give --out a folder")
    paths = [args.out / "instances.csv", args.out / "summary.csv"]
    notes = []
    with Display(quiet=args.quiet) as display, cluster(args, display) as client:
        args.out.mkdir(parents=True, exist_ok=True)
        with muted():
            table = camfence.sweep(
                paper.site(),
                groups.values(),
                instances=args.instances,
                seed=args.seed,
                methods=("robust", "enhancing", "optimal", *AGENTS * args.agents),
                path=paths[0],
                executor=client,
                workers=args.workers,
                progress=display,
                **paper.SETTINGS,
            )
        summary = summarise(table)
        Journal(paths[1], list(summary[0])).replace(summary)
        display("drawing")
        try:
            from camfence.experiments.figures import figure
        except ModuleNotFoundError as error:
            notes.append(f"Not drawn: {error}")
        else:
            for name, grid in groups.items():
                paths.append(args.out / f"{name}.png")
                with atomic_path(paths[-1]) as scratch:
                    figure(summary, grid).savefig(scratch, dpi=100)
    show([*_report(summary), *notes, *outputs.saved(*map(str, paths))])
    return 0 if any(row["barriers"] for row in summary) else 1


def _grid(texts: list[str]) -> dict[str, list[Any]]:
    grid: dict[str, list[Any]] = {}
    for text in texts:
        name, _, values = text.partition("=")
        name = name.strip().replace("-", "_")
        if name not in _VARIABLE or name in grid:
            raise ValueError(f"--vary {text}: name one of {', '.join(_VARIABLE)}, each once")
        try:
            numbers = dict.fromkeys(map(float, values.split(",")))
        except ValueError:
            raise ValueError(f"--vary {text}: list numbers, as in {name}=20,40,60") from None
        grid[name] = [int(number) if number.is_integer() else number for number in numbers]
    if len(grid) > 2 or any(len(values) > _MOST_PANELS for values in list(grid.values())[1:]):
        raise ValueError(
            f"a figure holds two --vary, the second with up to {_MOST_PANELS} values; "
            "for more, use camfence.sweep in Python"
        )
    return grid


def _report(summary: list[Row]) -> list[str]:
    points = [row for row in summary if row["method"] == summary[0]["method"]]
    good, failed = (sum(row[name] for row in points) for name in ("instances", "not_connected"))
    lines = [f"{good + failed:,} instances at {len(points):,} points"]
    if failed:
        lines.append(f"{failed:,} could not be connected, and are left out of the means:")
    else:
        lines[0] += ", all connected"
    for row in points:
        if row["not_connected"]:
            names = list(row)
            where = ", ".join(f"{name} {row[name]}" for name in names[: names.index("method")])
            lines.append(f"  {row['not_connected']:,} at {where}")
    if good:
        lines += ["", f"{'mean of all':<13}{'barriers':>9}{'lifetime':>10}"]
        for method in dict.fromkeys(row["method"] for row in summary):
            own = [row for row in summary if row["method"] == method and row["instances"]]
            barriers, lifetime = (
                sum((row[name] or 0) * row["instances"] for row in own) / good
                for name in ("barriers", "lifetime")
            )
            count = "" if method in AGENTS else f"{barriers:,.1f}"
            lines.append(f"{method:<13}{count:>9}{lifetime:>10,.1f}")
    return [*lines, ""]
