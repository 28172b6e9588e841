"""Holding a project's files to its lists of the columns and tags that are used and ignored."""

from __future__ import annotations

import os
import re
import unicodedata
from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple

from camfence._messages import RiskyAssumption, column_option, listed, quoted
from camfence.io.project.file import LISTS, ProjectFile, as_toml
from camfence.io.project.options import Options
from camfence.io.tables.headers import ELECTRICAL
from camfence.io.unread import READ, Contents
from camfence.model.cameras import DEFAULTS

_MARK = re.compile(r"(?:added|turned)(?: 2)?")
"""The last column of a file that `place` or `aim` saved."""
_CHOOSING = {"column", "layer", "site_layer", "obstacle_layer", "override", "pixels_per_metre"}
_CHOOSING |= {"tilt", "vertical_fov", *ELECTRICAL}
"""As flags, these may rightly change which columns are read."""


def in_list(contents: Contents, which: str) -> list[str]:
    return [name for name, use in contents.items() if bool(use) == (which == "used")]


def merged(files: Mapping[str, Contents]) -> Contents:
    """A name that one of the files uses is used."""
    return {
        name: next(filter(None, (other.get(name) for other in files.values())), "")
        for contents in files.values()
        for name in contents
    }


def saved_columns(contents: Contents) -> list[str]:
    """Those that `place` or `aim` wrote, if one of them saved this camera file."""
    marks = [at for at, name in enumerate(contents) if _MARK.fullmatch(name)]
    own = list(contents)[: marks[-1] + 1] if marks else []
    return own if {"min_angle", "max_angle"} <= {contents[name] or name for name in own} else []


def check_listed(options: Options, found: Mapping[str, Mapping[str, Contents]]) -> list[str]:
    """`found` has what each file holds, by its key and its path. Returns cautions.

    The lists are of the project's own files, and of the cameras that `place` and `aim` save.
    """
    if (project := options.project) is None:
        return []
    faults, cautions = list[str](), list[str]()
    for key, files in found.items():
        own, uses = set(map(os.path.realpath, project.files(key))), merged(files)
        for path, contents in files.items():
            saved = saved_columns(contents) if key == "cameras" else []
            if not saved and os.path.realpath(path) not in own:
                continue
            known = {*saved, *(options.column.values() if key == "cameras" else ())}
            rest = {_plain(name): uses[name] for name in contents if name not in known}
            listing = _Listing(project, key, path, rest)
            faults += listing.unlisted()
            if options.given.keys().isdisjoint(_CHOOSING):
                faults += listing.wrongly_ignored()
                cautions += listing.wrongly_used()
                if key == "cameras":
                    faults += _lost(project, path, contents, options.column, is_saved=bool(saved))
    if faults:
        raise ValueError("\n".join(faults))
    return cautions


class _Listing(NamedTuple):
    """One file, beside its key's lists."""

    project: ProjectFile
    key: str
    path: str
    contents: Contents

    def _within(self, which: str | None) -> Contents:
        lists = self.project.lists[self.key]
        return {name: use for name, use in self.contents.items() if lists.get(name) == which}

    def unlisted(self) -> Iterator[str]:
        if new := self._within(None):
            yield f"{self.path} has what {self.project.path} does not list. If this is right:"
            for which in LISTS:
                if names := in_list(new, which):
                    yield f"  add to {which}.{self.key}: {', '.join(map(as_toml, names))}"
            if self.key == "cameras":
                yield f"  or say what it holds, as in {column_option('range')}"

    def wrongly_ignored(self) -> Iterator[str]:
        for name in in_list(self._within("ignored"), "used"):
            field = "status" if (use := self.contents[name]) == READ else use
            off = f"switch it off with {column_option(field, '')}"
            yield (
                f"{self.path}: {quoted(name)} would be read, but {self.project.path} has it in "
                f"ignored.{self.key}; move it to used.{self.key}, or "
                + (off if self.key == "cameras" else "delete it")
            )

    def wrongly_used(self) -> Iterator[str]:
        if idle := in_list(self._within("used"), "ignored"):
            other = f", or name its field, as in {column_option('range')}"
            yield RiskyAssumption(
                f"nothing is read from {listed(idle)} in {self.path}, though {self.project.path} "
                f"has it in used.{self.key}; move it to ignored.{self.key}"
                + other
                * (self.key == "cameras")
            )


def _lost(
    project: ProjectFile, path: str, contents: Contents, named: Collection[str], *, is_saved: bool
) -> Iterator[str]:
    """A default must not stand in for a column that has gone."""
    if is_saved:
        if gone := [field for field in DEFAULTS if field not in {*contents.values(), *named}]:
            yield f"{path} has lost its column of {listed(gone)}; put it back, or save it again"
        return
    here = set(map(_plain, contents))
    used = [name for name, which in project.lists["cameras"].items() if which == "used"]
    if gone := [name for name in used if name not in here]:
        yield (
            f"{path} has no {listed(gone)}, which {project.path} has in used.cameras; put it back, "
            "or take it off that list"
        )


def _plain(name: str) -> str:
    return unicodedata.normalize("NFC", name)
