"""The flags that a project file has keys for, and finding that file."""

from __future__ import annotations

import argparse
import os
from collections.abc import Iterable
from typing import Any

from camfence.cli.wording import flag
from camfence.io.project import keys
from camfence.io.project.file import NAME, ProjectFile
from camfence.io.project.keys import KEYS, Key
from camfence.io.project.options import Options
from camfence.scheduling.solve import METHODS

_PARSED: dict[str, dict[str, Any]] = {
    "number": {"type": float},
    "whole": {"type": int},
    "paths": {"action": "append"},
    "pairs": {"action": "append"},
}


def add_flag(group: Any, name: str, help: str | None = None) -> None:
    """It is None unless it is typed."""
    key = KEYS[name]
    how = {"metavar": key.sign, **_PARSED.get(key.kind, {})}
    if key.kind == "switch":
        how = {"action": argparse.BooleanOptionalAction}
    elif name == "method":
        how = {"choices": METHODS}
    group.add_argument(_spelling(name), help=(help or key.help).replace("%", "%%"), **how)


def add_flags(parser: argparse.ArgumentParser, *groups: tuple[Key, ...]) -> Any:
    """Returns the last group, for the command's own flags."""
    for each in groups:
        group = parser.add_argument_group(keys.TITLES[each])
        for key in each:
            add_flag(group, key.name)
    return group


def add_project(parser: argparse.ArgumentParser, needs: tuple[str, ...]) -> None:
    """A command that is given all that it `needs` reads no project unasked."""
    parser.add_argument(
        "--project",
        dest="project_path",
        metavar="FILE",
        help=f"(default: {NAME} here, unless the inputs are named)",
    )
    parser.set_defaults(needs=needs)


def add_network(parser: argparse.ArgumentParser) -> None:
    # With nargs="?", argparse would not look for it after a flag that follows PLAN.
    parser.add_argument("cameras", metavar="[CAMERAS]", help=keys.CAMERAS.help).required = False
    add_flags(parser, *keys.NETWORK)


def settle(args: Options) -> None:
    """Gives `args` every key, from the flags and the project."""
    path = args.project_path
    if path is None and os.path.lexists(NAME) and not all(getattr(args, n) for n in args.needs):
        path = NAME
    args.settle(None if path is None else ProjectFile.open(path), getattr(args, "keys", KEYS))
    for name in args.needs:
        if getattr(args, name) is None:
            typed = "CAMERAS" if name == "cameras" else flag(name)
            other = f"set {name} in {path}" if path else "run it in the folder of a `camfence init`"
            raise ValueError(f"{typed} is required; give it, or {other}")


def sources(args: Options) -> list[str | None]:
    """The files that no output may replace: this run's, and all the project's."""
    own = [args.project.path, *args.project.files()] if args.project else []
    return [args.cameras, args.site, args.terrain, args.weather, args.spots, *args.obstacles, *own]


def words(args: Options, names: Iterable[str]) -> list[str]:
    """Those of some flags that were typed, for another command."""
    found = []
    for name in names:
        given = args.given.get(name)
        for value in given if isinstance(given, list) else [given] * (given is not None):
            text = repr(value).removesuffix(".0") if isinstance(value, float) else str(value)
            if isinstance(value, bool):
                found.append(flag(name if value else f"no_{name}"))
            else:
                spelled = _spelling(name)
                found += [f"{spelled}={text}"] if text.startswith("-") else [spelled, text]
    return found


def same_inputs(args: Options, cameras: str) -> list[str]:
    """The words that give another command this run's site and ground, with some cameras."""
    project = [f"--project={args.project.path}"] if args.project else []
    if project and args.project and args.project.path == NAME and "site" not in args.given:
        project = []
    network = (key.name for group in keys.NETWORK for key in group)
    return ["./" * cameras.startswith("-") + cameras, *project, *words(args, network)]


def _spelling(name: str) -> str:
    return "-k" if name == "k" else flag(name)
