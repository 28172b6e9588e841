"""Which rows are working cameras.

Rows that are no working camera are left out, with a note: those hidden in a sheet or struck
through, wholly or in part, those after a `#` in a CSV file (write an id as `'#1`), and those ruled
out by a status (`removed`, `out of order`), by a column such as `active` or `stolen`, or by
OpenStreetMap's tags for indoors, guards, gunshot detectors and `removed:`. So are deleted objects,
cameras on a negative `level` or `layer`, and those whose end or retrieval date is before today; if
all have ended, all are read, as an assumption. `columns={"status": ""}` keeps the marked ones. A
row with no id that wholly repeats another is left out. A camera whose `cameraID` or serial number
recurs in several deployments is refused; `columns={"device": ""}` counts each row.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from typing import Any

import numpy as np

from camfence._arrays import Mask
from camfence._messages import Assumption, column_option, counted, listed, quoted
from camfence.io import dates
from camfence.io.geo.downloads import is_deleted
from camfence.io.tables import cells
from camfence.io.tables.columns import Columns, name_of
from camfence.io.tables.forms import is_form
from camfence.io.tables.headers import key, parts, words
from camfence.io.words import service

_IS_BELOW = re.compile(r"(?:[-\u2212]1?\d(?:\.\d)?(?<!-0)(?:[;,] ?|-(?=-))?)+|b\d|\d?\.? ?ug")
"""One floor or several, all of them negative."""


def working(columns: Columns) -> Mask:
    """The rows to read. Each kind of row that is left out gets a note."""
    table, keep = columns.table, np.ones(len(columns.table), dtype=bool)
    said = []
    for rows, why, is_plain in (
        *_switched_off(columns),
        *_ended(columns),
        *_below(columns),
        *_marked(columns),
    ):
        if rows := [at for at in rows if keep[at]]:
            keep[rows] = False
            note = f"Left out {counted(len(rows), table.noun)}, such as {columns.where(rows[0])}"
            note = note.replace(", such as", ",") if len(rows) == 1 else note
            said.append(f"{note}: {why}" if is_plain else Assumption(f"{note}: {why}"))
    if not keep.any():
        raise ValueError("\n  ".join([f"{table.source} holds no working camera:", *said]))
    table.notes += said
    table.marked = []
    return keep


def _switched_off(columns: Columns) -> Iterator[tuple[Sequence[int], str, bool]]:
    table = columns.table
    yield table.hidden, "hidden in the sheet; show or delete hidden rows", False
    yield (
        table.struck,
        "struck through, wholly or in part; delete it, or the line through it",
        False,
    )
    lined = [at for at, name in enumerate(columns.ids or ()) if "\u0336" in name]
    yield lined, "its id is struck through; delete it, or the line through it", False
    if not (marked := table.marked):
        return
    first = table.columns[0]
    if "id" in columns.found and columns.found["id"].at == 0:
        if len(marked) == len(table):
            return
        numbered = all(re.fullmatch(r"# ?\d+", first[at]) for at in marked)
        if not table.separator or (numbered and not any(str(c).isdigit() for c in first)):
            columns.assume(
                f"An id that starts with #, as in {columns.where(marked[0])}, is read as a "
                "camera's; delete its row if it is switched off"
            )
            return
    yield marked, "# or // switches a row off; if it belongs to the id, put ' before it", False


def _ended(columns: Columns) -> Iterator[tuple[Sequence[int], str, bool]]:
    """Deployments whose end has passed. A table of nothing else is a study of the past."""
    table, today = columns.table, date.today()
    for at in () if columns.mapping.get("status") == "" else columns.unused():
        name, said = table.header[at], set(parts(table.header[at])[0])
        ends = service.ENDS | service.MAYBE_ENDS
        is_end = said & ends and said <= ends | service.OF_AN_END
        # A form's own "end" is when it was filled in.
        if not (is_end or key(name) in service.ENDED) or (name == "end" and is_form(table.header)):
            continue
        texts = _texts(table.columns[at])
        last = {text: _last_day(text) for text in set(texts) - cells.EMPTY}
        if not any(last.values()):
            continue
        columns.consulted.update([at] * said.isdisjoint(service.MAYBE_ENDS))
        rows = [row for row, text in enumerate(texts) if (last.get(text) or today) < today]
        keep = column_option("status", "")
        if unread := sorted(text for text, day in last.items() if not day and not _state(text)):
            columns.assume(
                f"Cameras whose {quoted(name)} is {listed(unread, 4)} are taken as working; write "
                f"dates as in 2030-06-01, or confirm with {keep}"
            )
        if said & service.MAYBE_ENDS:
            if 0 < len(rows) < len(table):
                columns.assume(
                    f"Cameras with a past {quoted(name)}, as in {columns.where(rows[0])}, are "
                    f"taken as working; delete those that are not, or confirm with {keep}"
                )
        elif len(rows) == len(table):
            columns.assume(
                f"Every {quoted(name)} is past, as {texts[0].upper()} in {columns.where(0)}, but "
                f"the cameras are taken as working; empty it if they are, or confirm with {keep}"
            )
        elif rows:
            example = texts[rows[0]].upper()
            yield rows, f"{quoted(name)} is past, as {example}; {keep} keeps them", True


def _last_day(text: str) -> date | None:
    """The latest day that a cell can mean."""
    if re.fullmatch(r"[12]\d{9}(?:\d{3})?", text):  # seconds or milliseconds from 1970
        return date(1970, 1, 1) + timedelta(seconds=int(text[:10]))
    if re.fullmatch(r"[3-6]\d{4}(?:\.\d+)?", text):  # a spreadsheet's count of days
        return date(1899, 12, 30) + timedelta(days=int(float(text)))
    text = re.sub(r"^(\d\d?([-/.])(?:\d\d?|[a-z]{3})\2)(\d\d)\b", r"\g<1>20\3", text)
    if days := dates.readings(text):
        return max(days).date()
    years = re.findall(r"\b(?:19|20)\d\d\b", text)
    return date(max(map(int, years)), 12, 31) if years else None


def _below(columns: Columns) -> Iterator[tuple[Sequence[int], str, bool]]:
    """Cameras under the ground, and those that an editor's file keeps though they are deleted."""
    table = columns.table
    for at in () if columns.mapping.get("status") == "" else columns.unused():
        name, stem = table.header[at], key(table.header[at])
        values = table.sample(at) if stem in service.LEVELS | {"action", "visible"} else set()
        if stem in service.LEVELS:
            off = {
                v
                for v in set(_texts(table.columns[at]))
                if _IS_BELOW.fullmatch(v) or v in service.BELOW
            }
        elif stem in service.BELOW | {"isunderground", "isundergr", "tunnel"}:
            off = table.sample(at) & service.YES
        else:
            off = {value for value in values if is_deleted({stem: value})}
        if off:
            columns.consulted.add(at)
            rows = [row for row, text in enumerate(_texts(table.columns[at])) if text in off]
            what = "deleted" if stem in ("action", "visible") else "under the ground"
            keep = column_option("status", "")
            yield (
                rows,
                f"{what}, as {quoted(name)} is {listed(sorted(off), 4)}; {keep} keeps them",
                True,
            )


def _state(text: str) -> bool | None:
    """Whether a status means a working camera, if that is plain."""
    said = words(text)
    if service.OFF.intersection(said) and not service.NOT.intersection(said):
        return False
    if service.NOT.intersection(said) and service.SERVICE.intersection(said):
        return False
    if key(text) in service.ON or text in service.YES - {"1", "x"}:
        return True
    return False if text in service.NO - {"0"} else None


def _texts(column: Sequence[Any]) -> list[str]:
    return [name_of(cell).lower() for cell in column]


def _marked(columns: Columns) -> Iterator[tuple[Sequence[int], str, bool]]:
    """Rows that a status, a yes-or-no column or an OpenStreetMap tag rules out."""
    table, chosen = columns.table, columns.found.get("status")
    if columns.mapping.get("status") == "":
        return
    keys = [key(name) for name in table.header]
    for at in [chosen.at] if chosen else columns.unused():
        name, said = table.header[at], words(table.header[at])
        if name == "_status" and not chosen:  # a form's own, which says how it was sent
            continue
        core = [word for word in said if word not in service.FILLER]
        stem = "".join(core)
        is_status = stem in service.STATUS or (
            len(core) == 2 and core[0] in service.ON_COLUMNS and core[1] in service.STATUS
        )
        is_tag = (
            len(said) > 1
            and said[0] in service.PAST
            and "".join(said[1:]) in ("manmade", "surveillance")
        )
        may_tell = bool(
            (
                service.REMARKS | service.STATUS | service.MAYBE_STATUS | service.OFF_COLUMNS
            ).intersection(said)
        )
        kinds = service.SETTINGS | service.ON_COLUMNS | service.OFF_COLUMNS | {"surveillancetype"}
        if not (chosen or is_status or is_tag or may_tell or stem in kinds):
            continue
        texts = _texts(table.columns[at])
        values, unsure = set(texts) - cells.EMPTY, set[str]()
        if is_tag:
            off = values
            if "manmade" in keys:  # a live tag beside an old one is a replaced camera
                live = _texts(table.columns[keys.index("manmade")])
                texts = ["" if b == "surveillance" else a for a, b in zip(texts, live, strict=True)]
        elif stem == "surveillancetype":
            off = {v for v in values if re.search("guard|gunshot", v) and "camera" not in v}
        elif stem in service.SETTINGS and not chosen:
            off = values & (service.INSIDE | service.BELOW)
            off |= values & {"tunnel"} if "manmade" in keys else set()  # elsewhere, a place's name
        elif stem in service.OFF_COLUMNS:
            off = values & (service.YES | service.OFF)
            unsure = values - off - service.NO
        elif chosen or is_status or stem in service.ON_COLUMNS | service.MAYBE_STATUS:
            off = {
                v
                for v in values
                if _state(v) is False or (stem in service.ON_COLUMNS and v in service.NO)
            }
            unsure = {
                v
                for v in values - off
                if not (_state(v) or (stem in service.ON_COLUMNS and v in service.YES))
            }
            if stem in service.MAYBE_STATUS and unsure == values and not chosen:
                continue  # such as the states of a country
        elif service.REMARKS.intersection(said):
            off, unsure = set(), {v for v in values if service.GONE.search(v)}
        else:
            off = set()
            unsure = {
                v for v in values if _state(v) is False or service.OFF_COLUMNS.intersection(said)
            } - service.NO
        if off or unsure or is_status or stem in service.ON_COLUMNS | service.OFF_COLUMNS:
            columns.consulted.add(at)
        ignore = column_option("status", "")
        if unsure:
            columns.assume(
                f"Cameras whose {quoted(name)} is {listed(sorted(unsure), 4)} are taken as "
                f"working; delete those that are not, or confirm with {ignore}"
            )
        rows = [row for row, text in enumerate(texts) if text in off]
        yield rows, f"{quoted(name)} is {listed(sorted(off), 4)}; {ignore} keeps them", True
