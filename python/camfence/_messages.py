"""Notes for users, and the wording that messages share."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from types import UnionType
from typing import TYPE_CHECKING, Self

if TYPE_CHECKING:
    from camfence.model.sites import Site


class Wording:
    """How a message names an option or a place. This is for Python; a host may have its own."""

    def option(self, keyword: str, value: object) -> str:
        return f"{keyword}={quoted(value) if value and isinstance(value, str) else value}"

    def column(self, field: str, column: str) -> str:
        return f'columns={{"{field}": "{column}"}}'

    def place(self, site: Site, x: float, y: float) -> str:
        return f"({x:z.1f}, {y:z.1f})"


_CAUTION = "Caution: "
_PYTHON = Wording()
_wording: ContextVar[Wording] = ContextVar("wording", default=_PYTHON)


@contextmanager
def worded(wording: Wording) -> Iterator[None]:
    token = _wording.set(wording)
    try:
        yield
    finally:
        _wording.reset(token)


class Within(Wording):
    """As the wording that was in force when it was made, for a subclass to change a part of."""

    def __init__(self) -> None:
        self._outer = _wording.get()

    def option(self, keyword: str, value: object) -> str:
        return self._outer.option(keyword, value)

    def column(self, field: str, column: str) -> str:
        return self._outer.column(field, column)

    def place(self, site: Site, x: float, y: float) -> str:
        return self._outer.place(site, x, y)


def renamed(**names: str) -> AbstractContextManager[None]:
    """Within the block, messages call some keywords by the names that the user knows."""

    class Renamed(Within):
        def option(self, keyword: str, value: object) -> str:
            return super().option(names.get(keyword, keyword), value)

    return worded(Renamed())


class Assumption(str):
    """A note on something that the input leaves open and the reader settled. Others just tell."""

    __slots__ = ()


class Caution(str):
    """A note on why a result may prove less than it seems to. Maps repeat these."""

    __slots__ = ()

    def __new__(cls, reason: str) -> Self:
        return super().__new__(cls, _CAUTION + reason)

    @property
    def reason(self) -> str:
        return self[len(_CAUTION) :]

    def __getnewargs__(self) -> tuple[str]:
        return (self.reason,)


class RiskyAssumption(Caution, Assumption):
    """A caution that `strict` refuses."""

    __slots__ = ()


class WeakInput(Caution):
    """A caution that the inputs, though rightly read, are too rough to carry a plan's claim."""

    __slots__ = ()


class Unused(str):
    """A note that an option had no effect."""

    keyword: str


def deliver(
    notes: Iterable[str],
    report: Callable[[str], object] | None,
    *,
    strict: bool,
    refused: type[str] | UnionType = Assumption,
) -> None:
    """Hands a reader's notes to `report`. If `strict`, those `refused` are one error instead."""
    notes = list(notes)
    if strict and (assumed := [note for note in notes if isinstance(note, refused)]):
        body = "".join(f"\n  {note}" for note in assumed)
        raise ValueError(
            f"{option('strict', True)} allows no assumption; state what is left open:{body}"
        )
    if report:
        for note in notes:
            report(note)


def option(keyword: str, value: object = "") -> str:
    """An option as this caller types it, such as `crs="local"`."""
    return _wording.get().option(keyword, value)


def column_option(field: str, column: str = "NAME") -> str:
    return _wording.get().column(field, column)


def near(site: Site, x: float, y: float) -> str:
    return f"near {_wording.get().place(site, x, y)}"


def quoted(value: object) -> str:
    """A user's text, short and on one line."""
    text = str(value)
    return json.dumps(text if len(text) <= 60 else text[:57] + "...", ensure_ascii=False)


def listed(values: Sequence[object], most: int = 8) -> str:
    more = f" and {len(values) - most:,} more" if len(values) > most else ""
    return ", ".join(map(quoted, values[:most])) + more


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def percent(share: float) -> str:
    """Only the whole shows as 100%, so a site that opened never does."""
    return f"{min(share, 0.9999) if share < 1 else 1:.2%}"


def distance(metres: float) -> str:
    return f"{metres:,.0f} m" if metres < 10_000 else f"{metres / 1000:,.0f} km"
