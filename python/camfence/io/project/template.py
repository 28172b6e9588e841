"""Writing camfence.toml, with a comment for every key."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from camfence._files import atomic_path
from camfence.io.project.file import LISTED, LISTS, VERSION, as_toml, folder_of
from camfence.io.project.keys import CAMERAS, TITLES, Key
from camfence.io.project.listing import in_list
from camfence.io.project.options import Options
from camfence.io.sites import is_size
from camfence.io.unread import Contents

_HEAD = f"""\
# A camfence project. Commands that are run in this folder read it, and so does `--project FILE`.
# Each key is a flag with underscores, and that flag overrides it. Paths lead from this file.
# To set a key, take away its first #. Text needs quotes, and so does a number with a unit.
version = {VERSION}
"""
_ON_LISTS = """\
# Columns and tags. One that is in neither list stops a command, so that none is passed over unseen.
# The lists record what is read, and do not decide it: `column` does."""
_COMMENTS_AT, _WIDTH = 32, 100
_EXAMPLES = {"override": "override.range = N", "column": 'column.height = "NAME"'}


def write_project(path: str, options: Options, contents: Mapping[str, Contents]) -> None:
    """It holds what the caller gave. An existing file is an error."""
    lines = [_HEAD, *_entries(path, CAMERAS, options)]
    for group, title in TITLES.items():
        lines += ["", f"# {title.capitalize()}"]
        lines += (line for key in group for line in _entries(path, key, options))
    lines += ["", _ON_LISTS]
    for key in LISTED:
        for which in LISTS if key in contents else ():
            lines += _list(f"{which}.{key}", in_list(contents[key], which))
    with atomic_path(path, is_new=True) as scratch:
        scratch.write_text("\n".join([*lines, ""]), encoding="utf-8")


def from_project(project: str, path: str) -> str:
    """A path as the project file holds it."""
    folder = os.path.realpath(folder_of(project))
    real = os.path.join(os.path.realpath(os.path.dirname(path)), os.path.basename(path))
    try:
        # A linked folder within the project's keeps its name.
        plain = os.path.relpath(path, folder_of(project) or os.curdir)
        found = os.path.relpath(real, folder) if os.pardir in Path(plain).parts else plain
    except ValueError:  # it is on another drive
        found = real
    return Path(found).as_posix()


def _entries(path: str, key: Key, options: Options) -> Iterator[str]:
    value = getattr(options, key.name)
    if key.name not in options.given:
        sign = key.sign if key.kind in ("value", "number", "whole") else f'"{key.sign}"'
        sign = {"switch": "true", "paths": f"[{sign}]"}.get(key.kind, sign)
        settings = [f"# {_EXAMPLES.get(key.name, f'{key.name} = {sign}')}"]
    elif key.kind == "pairs":
        each = key._replace(kind="name" if key.name == "column" else "value")
        settings = [f"{key.name}.{f} = {_value(path, each, v)}" for f, v in value.items()]
    else:
        settings = [f"{key.name} = {_value(path, key, value)}"]
    for setting in settings:
        yield f"{setting:<{_COMMENTS_AT - 2}}  # {key.help}"


def _value(path: str, key: Key, value: Any) -> str:
    if key.kind == "paths":
        return f"[{', '.join(_value(path, key._replace(kind='path'), each) for each in value)}]"
    if key.kind == "path" and not (is_size(value) and not os.path.exists(value)):
        value = from_project(path, value)
    if not isinstance(value, str):
        return repr(value).lower().removesuffix(".0")
    if key.kind == "value" and re.fullmatch(r"-?(?:0|[1-9]\d{0,9})(?:\.\d+)?", value, re.ASCII):
        return value
    if re.search(r"[\ud800-\udfff]", value):
        raise ValueError(f"{path} cannot hold the {key.name}, which is not Unicode; rename it")
    return as_toml(value)


def _list(name: str, names: list[str]) -> list[str]:
    if len(line := f"{name} = [{', '.join(map(as_toml, names))}]") <= _WIDTH:
        return [line]
    lines = ["   "]
    for text in map(as_toml, names):
        if len(lines[-1]) + len(text) + 2 > _WIDTH and lines[-1].strip():
            lines.append("   ")
        lines[-1] += f" {text},"
    return [f"{name} = [", *lines, "]"]
