"""What a file says is used, or the user is told that it was not."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from typing import Any

from camfence._messages import Assumption, listed, quoted
from camfence.io.tables import cells
from camfence.io.tables.headers import key, words
from camfence.io.words.unread import DATUMS, DOUBTS, HARMLESS, MODERN_DATUMS, SAYS_NOTHING

Said = Mapping[str, Collection[str]]
"""Some of the values under each name, in lower case."""

Contents = dict[str, str]
"""Each column or tag of a file, with its field, or READ for another use, or "" if it is ignored."""
READ = "read"


def contents_of(
    records: Iterable[Mapping[str, Any]], is_read: Callable[[str, Any], bool]
) -> Contents:
    """Of the properties of some shapes. `is_read` gets a name and one of its values."""
    found: Contents = {}
    for record in records:
        for name, cell in record.items():
            if cell is not None and not found.get(name):
                found[name] = READ * is_read(name, cell)
    return found


def said_in(records: Iterable[Mapping[str, Any]], used: Collection[str | None] = ()) -> Said:
    found: dict[str, set[str]] = {}
    for record in records:
        for name, cell in record.items():
            text = "" if cell is None or name in used else str(cell).strip().lower()
            if text not in cells.EMPTY and len(values := found.setdefault(name, set())) < 50:
                values.add(text)
    return found


def all_of(names: Collection[str]) -> str:
    return listed(list(names), len(names))


def is_harmless(name: str) -> bool:
    return HARMLESS.fullmatch(" ".join(words(name))) is not None


def is_old_datum(text: str) -> bool:
    """Whether a cell names a datum that lies far from WGS 84."""
    return DATUMS.get(key(text)) not in (None, *MODERN_DATUMS)


def doubts(said: Said, *kinds: str) -> Iterator[tuple[str, str]]:
    """The names that look as if they change what is seen, and how."""
    for name, values in said.items():
        if "cameras" not in kinds and not is_harmless(name) and any(map(is_old_datum, values)):
            yield name, "move it"
        elif not SAYS_NOTHING.issuperset(values):
            text = " ".join(words(name))
            signs = (sign for kind in kinds for sign in DOUBTS[kind].items())
            if how := next((how for sign, how in signs if re.search(sign, text)), None):
                yield name, how


def notes_on(source: str, said: Said, *kinds: str) -> list[str]:
    """Names what is not read, unless it is known to be harmless. `kinds` are keys of `DOUBTS`."""
    doubtful = dict(doubts(said, *kinds))
    names = [name for name in said if name not in doubtful and not is_harmless(name)]
    return [f"{source}: passed over {all_of(names)}"] * bool(names) + [
        Assumption(
            f"{source}: {quoted(name)} is not read, but may {how}; allow for it, and delete it"
        )
        for name, how in doubtful.items()
    ]
