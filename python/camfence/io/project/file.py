"""Reading camfence.toml."""

from __future__ import annotations

import difflib
import json
import numbers
import os
import tomllib
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from typing import Any

from camfence._messages import quoted
from camfence.io.project.keys import KEYS, Key
from camfence.io.sites import is_size
from camfence.io.source import FilePath, decode, read_bytes
from camfence.io.tables.fields import key as folded
from camfence.scheduling.solve import METHODS, checked_k

NAME, VERSION = "camfence.toml", 1
LISTS = "used", "ignored"
LISTED = "cameras", "site", "obstacles", "spots"
"""The keys whose files have their columns and tags in those lists."""

_MOST_BYTES = 2**24
_OTHER_WORDS = {"columns": "column", "dem": "terrain", "end": "until", "tz": "time_zone"}
_WANTED = {
    "name": "text in quotes",
    "value": "a number, or text in quotes",
    "number": "a number, without quotes",
    "whole": "a whole number, without quotes",
    "switch": "true or false, without quotes",
    "path": "a path in quotes",
    "paths": 'paths, as in ["walls.geojson"]',
    "pairs": "a line for each field, as in {}.range = ...",
}


@dataclass(frozen=True)
class ProjectFile:
    path: str
    values: dict[str, Any]
    """By key, as a command line would give them. Paths lead from the current folder."""
    lists: dict[str, dict[str, str]]
    """For each of `LISTED`, the list that each of its names is in."""

    @classmethod
    def open(cls, path: FilePath) -> ProjectFile:
        name = os.fspath(path)
        document = _parsed(name)
        if str(version := document.pop("version", VERSION)) != str(VERSION):
            raise ValueError(
                f"{name} is of version {quoted(version)}, and this camfence reads version "
                f"{VERSION}; upgrade camfence, or correct the version"
            )
        lists = _lists(name, {each: document.pop(each, {}) for each in LISTS})
        values = {}
        for word, given in document.items():
            if word not in KEYS:
                raise unknown(name, word, [*KEYS, *LISTS, "version"], given)
            if (value := checked(name, KEYS[word], given)) != "":
                values[word] = _from_here(name, KEYS[word], value)
        try:
            checked_k(values.get("k", 1))
            if (method := values.get("method", METHODS[0])) not in METHODS:
                raise ValueError(f"method is {quoted(method)}; choose from {', '.join(METHODS)}")
        except ValueError as error:
            raise ValueError(f"{name}: {error}") from None
        return cls(name, values, lists)

    def files(self, *keys: str) -> list[str]:
        """The paths under some keys, or under all."""
        given = [(KEYS[name].kind, v) for name, v in self.values.items() if name in (keys or KEYS)]
        return [
            *(value for kind, value in given if kind == "path"),
            *(path for kind, value in given if kind == "paths" for path in value),
        ]


def folder_of(path: str) -> str:
    """A project that is reached by a link keeps its files beside the real one."""
    return os.path.dirname(os.path.realpath(path) if os.path.islink(path) else path)


def as_toml(text: str) -> str:
    """In quotes, with escapes for all that a screen would not show."""
    return "".join(
        f"\\U{ord(letter):08X}" if unicodedata.category(letter)[0] == "C" else letter
        for letter in json.dumps(text, ensure_ascii=False)
    )


def checked(source: str, key: Key, given: Any) -> Any:
    """A value as a command line would give it. `source` says where it is from."""
    kind = key.kind
    if kind == "switch" and isinstance(given, bool):
        return given
    is_number = isinstance(given, numbers.Real) and not isinstance(given, bool)
    if kind == "number" and is_number and not abs(given) > 1e308:
        return float(given)
    if kind == "whole" and is_number and isinstance(given, numbers.Integral):
        return int(given)
    if kind in ("name", "value") and (text := _text(given)) is not None:
        return text
    if kind in ("path", "paths") and isinstance(given, str | os.PathLike):
        return os.fspath(given) if kind == "path" else [os.fspath(given)] * bool(given)
    if kind == "paths" and isinstance(given, list | tuple):
        return [checked(source, key._replace(kind="path"), each) for each in given]
    if kind == "pairs" and isinstance(given, dict) and None not in map(_text, given.values()):
        return [f"{field}={_text(value)}" for field, value in given.items()]
    wanted = _WANTED[kind].format(key.name)
    raise ValueError(f"{source}: {key.name} is {quoted(given)}; give {wanted}")


def unknown(source: str, word: str, known: Iterable[str], given: object = None) -> ValueError:
    if isinstance(given, dict) and given.keys() & KEYS.keys() and word.rstrip("s") not in KEYS:
        return ValueError(
            f"{source}: [{word}] is no key, and keys need no heading; delete its line"
        )
    names = {folded(name): name for name in known}
    names |= {other: name for other, name in _OTHER_WORDS.items() if name in names.values()}
    close = difflib.get_close_matches(folded(word), names, 1)
    cure = f"did you mean {names[close[0]]}?" if close else f"the keys are {', '.join(known)}"
    return ValueError(f"{source}: {quoted(word)} is no key; {cure}")


def _text(given: object) -> str | None:
    if isinstance(given, date):
        return given.isoformat()
    return (
        str(given) if isinstance(given, str | int | float) and not isinstance(given, bool) else None
    )


def _parsed(name: str) -> dict[str, Any]:
    if not os.path.lexists(name):
        raise FileNotFoundError(2, "no such file; `camfence init` writes one", name)
    text = decode(name, read_bytes(name, _MOST_BYTES)).text
    try:
        return tomllib.loads(text.replace("\r\n", "\n").replace("\r", "\n"))
    except (ValueError, RecursionError) as error:
        raise ValueError(
            f"{name} is not TOML: {error}; give each key once, put text in straight quotes, and "
            "write paths with /"
        ) from None


def _from_here(name: str, key: Key, value: Any) -> Any:
    if key.kind == "paths":
        return [_from_here(name, key._replace(kind="path"), each) for each in value]
    if key.kind != "path":
        return value
    if not value or any(letter < " " for letter in value):  # as from "data\new.csv"
        raise ValueError(f"{name}: {key.name} is {quoted(value)}; write paths with /")
    path = value if "://" in value else os.path.join(folder_of(name), value)
    return value if key.name == "site" and is_size(value) and not os.path.exists(path) else path


def _lists(name: str, given: dict[str, Any]) -> dict[str, dict[str, str]]:
    lists: dict[str, dict[str, str]] = {key: {} for key in LISTED}
    for which, by_key in given.items():
        if not isinstance(by_key, dict):
            raise ValueError(f'{name}: {which} names no file; write as in {which}.cameras = ["id"]')
        for key, names in by_key.items():
            if key not in LISTED:
                raise unknown(name, f"{which}.{key}", [f"{which}.{each}" for each in LISTED])
            if not isinstance(names, list) or not all(isinstance(each, str) for each in names):
                raise ValueError(f'{name}: {which}.{key} is no list of names, as ["a", "b"] is')
            for each in names:
                if lists[key].setdefault(unicodedata.normalize("NFC", each), which) != which:
                    raise ValueError(
                        f"{name}: {quoted(each)} is in both used.{key} and ignored.{key}; keep one"
                    )
    return lists
