"""Holding a project's files to its lists of the columns and tags that are used and ignored."""

from __future__ import annotations

import os
import unicodedata
from collections.abc import Mapping

from camfence._messages import RiskyAssumption, column_option, listed
from camfence.io.cameras.layout import LAYER_COLUMN
from camfence.io.project.file import LISTS, as_toml
from camfence.io.project.keys import NETWORK
from camfence.io.project.options import Options
from camfence.io.tables.positions import CRS_COLUMN
from camfence.io.unread import Contents
from camfence.model.cameras import RULES

_MARKS = {"added", "turned"}
"""One of these columns shows that `place` or `aim` saved the file."""
_SAVED_FIELDS = {*RULES, "id", "longitude", "latitude", "position", "pixels", "turn"}
_SAVED_NAMES = {*_MARKS, "old_heading", CRS_COLUMN, LAYER_COLUMN}


def in_list(contents: Contents, which: str) -> list[str]:
    return [name for name, use in contents.items() if bool(use) == (which == "used")]


def merged(files: Mapping[str, Contents]) -> Contents:
    """A name that one of the files uses is used."""
    return {
        name: next(filter(None, (other.get(name) for other in files.values())), "")
        for contents in files.values()
        for name in contents
    }


def check_listed(options: Options, found: Mapping[str, Mapping[str, Contents]]) -> list[str]:
    """`found` has what each file holds, by its key and its path. Returns cautions.

    The lists are of the project's own files, and of the cameras that `place` and `aim` save.
    """
    if (project := options.project) is None:
        return []
    # A flag may rightly change what is read.
    is_as_listed = options.given.keys().isdisjoint(key.name for keys in NETWORK for key in keys)
    faults, cautions = [], list[str]()
    for key, files in found.items():
        lists = project.lists[key]
        files = {path: _to_list(options, key, path, each) for path, each in files.items()}
        uses = merged(files)
        for path, contents in files.items():
            new = {name: uses[name] for name in contents if name not in lists}
            if new:
                faults.append(f"{path} has what {project.path} does not list. If this is right:")
            faults += [
                f"  add to {which}.{key}: {', '.join(map(as_toml, names))}"
                for which in LISTS
                if (names := in_list(new, which))
            ]
            if new and key == "cameras":
                faults.append(f"  or say what it holds, as in {column_option('range')}")
            if not is_as_listed:
                continue
            if read := [name for name in in_list(contents, "used") if lists.get(name) == "ignored"]:
                cure = "delete it"
                if key == "cameras":
                    field = contents[read[0]] if contents[read[0]] in _SAVED_FIELDS else "status"
                    cure = f"switch it off with {column_option(field, '')}"
                faults.append(
                    f"{path}: {listed(read)} would be read, but {project.path} has it in "
                    f"ignored.{key}; move it to used.{key}, or {cure}"
                )
            if idle := [name for name in contents if lists.get(name) == "used" and not uses[name]]:
                cautions.append(
                    RiskyAssumption(
                        f"nothing is read from {listed(idle)} in {path}, though {project.path} has "
                        f"it in used.{key}; move it to ignored.{key}"
                        + f", or name its field, as in {column_option('range')}"
                        * (key == "cameras")
                    )
                )
    if faults:
        raise ValueError("\n".join(faults))
    return cautions


def _to_list(options: Options, key: str, path: str, contents: Contents) -> Contents:
    """Without what `column` names, and what camfence itself wrote."""
    assert options.project is not None
    is_saved = key == "cameras" and any(name.removesuffix(" 2") in _MARKS for name in contents)
    if not is_saved and os.path.realpath(path) not in map(
        os.path.realpath, options.project.files(key)
    ):
        return {}
    named = options.column.values() if key == "cameras" else ()
    return {
        unicodedata.normalize("NFC", name): use
        for name, use in contents.items()
        if name not in named
        if not (is_saved and (use in _SAVED_FIELDS or name.partition(" ")[0] in _SAVED_NAMES))
    }
