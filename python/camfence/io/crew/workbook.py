"""The crew's workbook: a row for each post and for each time awake, and what the plan promises."""

from __future__ import annotations

import itertools
import math
import re
import textwrap
from collections.abc import Iterable, Iterator
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from camfence._host import need
from camfence.io.crew.markup import legal
from camfence.io.crew.pack import Pack
from camfence.io.schedules.roster import on_the_clock, stretches
from camfence.io.words.service import SWAP_ORDER
from camfence.model.clock import Clock, Rounding

MOST_ROWS = 1_048_575
"""Of a sheet, below its header. A longer table goes on in another."""
_LINE = 15
"""Points."""
_FIRST_DATE = datetime(1900, 3, 1)
"""Spreadsheets disagree on the days before it."""
_ESCAPE = re.compile(r"_(?=x[0-9a-fA-F]{4}_)")
"""A spreadsheet reads _x0041_ as A, unless its first underscore is itself escaped so."""


class _Column(NamedTuple):
    header: str
    form: str = "General"
    width: float = 11


def write_workbook(path: Path, pack: Pack) -> None:
    book = need("openpyxl", "excel", "a workbook").Workbook(write_only=True)
    ids, clock = pack.network.cameras.id, pack.clock
    # Every time is converted before a sheet is begun, since one may be refused.
    every = stretches(pack.plan, partial(_times, clock))
    roster = [
        [ids[camera], *wake, *(sleep or _never(clock)), _length(length)]
        for camera, wake, sleep, length in itertools.compress(every, pack.ahead)
    ]
    name = _Column("id", "@", min(max(map(len, ids), default=0), 30) + 5)
    awake = _Column(_with_unit("awake for", clock), "0.00")
    _table(book, "Posts", [name, *_post_columns(pack, awake)], _post_rows(pack))
    times = [*_time_columns("wake", clock), *_time_columns("sleep", clock)]
    _table(book, "Roster", [name, *times, awake], roster)
    _table(book, "About", [_Column("About this plan", "@", 120)], ([line] for line in pack.about()))
    book.save(path)


def _post_columns(pack: Pack, awake: _Column) -> Iterator[_Column]:
    yield _Column("what changed", "@", 25)
    if pack.frame:
        yield from (_Column(name, "0.0000000", 13) for name in ("latitude", "longitude"))
    else:
        yield from (_Column(f"{name} (m)", "0.00", 11) for name in "xy")
    yield _Column("height (m)", "0.00")
    norths = ("true north", "magnetic north") if pack.frame else ("the y axis",)
    yield from (_Column(f"bearing from {north} (deg)", "0.0", 13) for north in norths)
    yield _Column("tilt, up from level (deg)", "0.0")
    yield from _time_columns("first wake", pack.clock)
    yield from _time_columns("last sleep", pack.clock)
    yield from (_Column("wake-ups"), awake, _Column("charge at the end", "0%"))
    yield _Column(SWAP_ORDER)


def _post_rows(pack: Pack) -> Iterator[list[object]]:
    times = partial(_times, pack.clock)
    blank = [None] * len(_never(pack.clock))
    for post in pack.posts():
        place = (round(post.y, 8), round(post.x, 8)) if pack.frame else (post.x, post.y)
        aim = ["all round" if post.bearing is None else post.bearing, post.magnetic]
        wake = blank if post.first_wake is None else times(post.first_wake, math.floor)
        sleep = blank if post.last_sleep is None else times(post.last_sleep, math.ceil)
        yield [
            post.id,
            post.change or None,
            *place,
            post.height,
            *aim[: 2 if pack.frame else 1],
            post.tilt,
            *wake,
            *sleep,
            post.wake_ups,
            _length(post.awake),
            post.charge,
            post.swap,
        ]


def _with_unit(header: str, clock: Clock) -> str:
    return f"{header} ({clock.unit})" if clock.unit else header


def _has_zone(clock: Clock) -> bool:
    return bool(clock.start and clock.start.tzinfo)


def _time_columns(header: str, clock: Clock) -> list[_Column]:
    """A sheet's dates have no zone, and one hour comes twice when summer time ends."""
    if clock.start is None:
        return [_Column(_with_unit(header, clock), "0.000", 12)]
    zone = [_Column(f"{header}: zone", "@", 10)] * _has_zone(clock)
    return [_Column(header, "yyyy-mm-dd hh:mm:ss", 21), *zone]


def _never(clock: Clock) -> list[object]:
    return ["never", *[None] * _has_zone(clock)]


def _length(time: float) -> object:
    return "endless" if time == math.inf else time


def _times(clock: Clock, time: float, rounding: Rounding) -> list[object]:
    """The cells of a time, under `_time_columns`."""
    if time == math.inf:
        return _never(clock)
    if clock.start is None:
        return [time]
    date = on_the_clock(clock, time, rounding)
    local = date.replace(tzinfo=None)
    zone = [date.tzname()] * _has_zone(clock)
    return [local if local >= _FIRST_DATE else local.isoformat(" "), *zone]


def _table(book: Any, title: str, columns: list[_Column], rows: Iterable[list[object]]) -> None:
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Alignment, Font
    from openpyxl.utils import get_column_letter

    def cell(value: Any, form: str) -> Any:
        if value is None:
            return None
        is_text = isinstance(value, str)
        made = WriteOnlyCell(sheet, _ESCAPE.sub("_x005F_", legal(value)) if is_text else value)
        made.number_format = form
        if is_text:
            made.data_type = "s"  # or it would be a formula after =, and an error as #N/A
        return made

    rest = iter(rows)
    for number in itertools.count(1):
        some = list(itertools.islice(rest, MOST_ROWS))
        if number > 1 and not some:
            return
        sheet = book.create_sheet(title if number == 1 else f"{title} {number}")
        for at, column in enumerate(columns, 1):
            sheet.column_dimensions[get_column_letter(at)].width = column.width
        sheet.freeze_panes, sheet.print_title_rows = "B2" if len(columns) > 1 else "A2", "1:1"
        sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
        sheet.sheet_properties.pageSetUpPr.fitToPage = True
        header = [cell(column.header, "@") for column in columns]
        for each in header:
            each.font = Font("Calibri", 11, bold=True)
            each.alignment = Alignment("center" if len(header) > 1 else None, wrap_text=True)
        lines = max(len(textwrap.wrap(c.header, int(c.width) - 2)) for c in columns)
        sheet.row_dimensions[1].height = _LINE * (lines + 1)  # one more for the filters' buttons
        sheet.append(header)
        for row in some:
            cells = [cell(value, column.form) for value, column in zip(row, columns, strict=True)]
            if len(cells) == 1:
                cells[0].alignment = Alignment(wrap_text=True)
            sheet.append(cells)
        if len(columns) > 1:
            sheet.auto_filter.ref = f"A1:{get_column_letter(len(columns))}{len(some) + 1}"
