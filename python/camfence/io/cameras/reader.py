"""Cameras from a file or a data frame."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from camfence._arrays import Floats
from camfence._messages import column_option, counted, deliver, listed, option, quoted
from camfence.io.cameras import account, electrical, repeats, roll
from camfence.io.cameras.frame import place
from camfence.io.cameras.layout import LAYER_COLUMN, Layout
from camfence.io.cameras.settings import Settings
from camfence.io.cameras.turns import glance_at_turns, read_turns
from camfence.io.formats import has_layer, no_layer, read_any
from camfence.io.geo import crs as frames
from camfence.io.geo.features import Layer, credit_of, point_table
from camfence.io.geo.nested import flatten_table
from camfence.io.source import FilePath, looks_western
from camfence.io.tables import fields
from camfence.io.tables.columns import Columns, name_of
from camfence.io.tables.dataframe import read_frame
from camfence.io.tables.delimited import from_text
from camfence.io.tables.table import Table
from camfence.io.tables.units import time_unit_name
from camfence.io.unread import Contents
from camfence.model.cameras import Cameras
from camfence.model.credit import credited
from camfence.model.sites import Site
from camfence.model.target import Target

_TOTAL = re.compile(r"(grand |sub-? ?)?totals?:?|(sum|summe|gesamt|average|mean):?", re.IGNORECASE)
_NAMING = re.compile(
    r"name|n[ou]m|code|label|cam|serial|site|station|location|standort|tag|(?:id|no|nr|ref)\W*$",
    re.I,
)


@dataclass(frozen=True)
class CameraFile:
    cameras: Cameras
    notes: list[str]
    """What was filled in, assumed or left out."""
    skipped: int
    time_unit: str | None
    layout: Layout
    contents: Contents


def read_cameras(
    source: FilePath | Any,
    site: Site | None = None,
    *,
    crs: object = None,
    columns: Mapping[str, str] | None = None,
    skip_invalid: bool = False,
    pixels_per_metre: float | str | None = None,
    time_unit: str | None = None,
    layer: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    report: Callable[[str], object] | None = None,
    strict: bool = False,
    target: Target | None = None,
    override: Mapping[str, float | str] | None = None,
    **defaults: float | str | None,
) -> Cameras:
    """The cameras of a file or a pandas or GeoPandas frame, in the frame of `site`.

    A keyword named after a field, as in `height=4`, fills the cells that the file leaves empty.
    `override` maps fields to a value for every camera, whatever the file says.
    `crs` is that of x and y where the file states none. `columns` maps fields to your own column
    names. Bad rows raise one ValueError that lists them, unless `skip_invalid` leaves them out.
    `report` is called with a line for each thing that was filled in, assumed or left out, and
    `strict` makes any assumption an error. `target` is whose face `pixels_per_metre` is taken at.
    """
    found = load_cameras(
        source,
        site,
        Settings(defaults, pixels_per_metre, target, override),
        crs=crs,
        columns=columns,
        skip_invalid=skip_invalid,
        time_unit=time_unit,
        layer=layer,
        encoding=encoding,
        decimal=decimal,
    )
    deliver(found.notes, report, strict=strict)
    return found.cameras


def load_cameras(
    source: FilePath | Any,
    site: Site | None,
    settings: Settings,
    *,
    crs: object,
    columns: Mapping[str, str] | None,
    skip_invalid: bool,
    time_unit: str | None,
    layer: str | None,
    encoding: str | None,
    decimal: str | None,
    needs_turns: bool = False,
) -> CameraFile:
    if site is not None and not isinstance(site, Site):
        raise ValueError(f"site is {site!r}; give a Strip or a Ring, as read_site returns")
    mapping, given = fields.check_mapping(columns), frames.given_crs(crs)
    is_path = isinstance(source, str | os.PathLike)
    found = (
        read_any(source, mapping, layer, encoding) if is_path else flatten_table(read_frame(source))
    )
    if not has_layer(found, layer) and not _names_layer(found, layer):
        raise no_layer(found, layer)
    table = point_table(found) if isinstance(found, Layer) else found
    if not len(table):
        raise ValueError(f"{table.source} holds no cameras; give a {table.noun} for each")
    account.refuse_crew_pack(table)
    rated = electrical.columns_in(table, mapping, settings.given)
    parsed = Columns(table, rated | mapping, decimal, settings.given)
    parsed.time_unit = None if time_unit is None else time_unit_name(time_unit)
    account.refuse_misspellings(parsed)
    indices: Sequence[int] = range(len(table))
    working = roll.working(parsed)
    working[repeats.copies(parsed)] = False
    if not working.all():
        indices = np.flatnonzero(working).tolist()
        parsed.keep(indices)
        table = parsed.table
    if not isinstance(found, Layer):
        _find_totals(parsed)

    values = settings.read(parsed)
    points, turn = place(parsed, given, site, np.nan_to_num(values["range"]))
    turns = read_turns(parsed) if needs_turns else glance_at_turns(parsed)
    settings.check_unused(parsed)
    account.note_unread(parsed, values)
    repeats.check_repeats(parsed, points, values["heading"])
    rows, ids, headings = _one_per_heading(parsed, _ids(parsed, indices), values)
    _find_duplicates(parsed, rows, ids)

    bad = parsed.bad()
    if bad.all() or (bad.any() and not skip_invalid):
        others = f"{option('skip_invalid', True)} goes on with the other {(~bad).sum():,}."
        raise parsed.error("" if bad.all() else others)
    if bad.any():
        count = counted(int(bad.sum()), f"bad {table.noun}")
        table.notes.append("\n  ".join([f"Skipped {count}:", *parsed.report()]))
    kept = ~bad[rows]
    rows = rows[kept]
    values = {name: column[rows] for name, column in values.items()}
    values["heading"], survey = turn(rows, headings[kept])
    cameras = Cameras(x=points[rows, 0], y=points[rows, 1], id=ids[kept], **values)
    credited(cameras, credit_of(found))
    notes = [*settings.notes(~bad), *account.lines(parsed), *table.notes]
    pixels = None if settings.pixels is None else settings.pixels[rows]
    filled = [*settings.given, *["time_unit"] * (time_unit is not None)]
    unit = parsed.time_unit
    turns = None if turns is None else turns[rows]
    layout = Layout(cameras, survey, pixels, unit, given, mapping, filled, layer, encoding, turns)
    return CameraFile(cameras, notes, int(bad.sum()), unit, layout, parsed.contents())


def _names_layer(found: Table | Layer, layer: str | None) -> bool:
    """Whether every row says that it is of this layer."""
    if isinstance(found, Layer):
        return {name_of(each.properties.get(LAYER_COLUMN)) for each in found.features} == {layer}
    if LAYER_COLUMN not in found.header:
        return False
    cells = found.columns[found.header.index(LAYER_COLUMN)]
    return {from_text(name_of(cell)) for cell in cells} == {layer}


def _find_totals(columns: Columns) -> None:
    """A spreadsheet's sums can pass for a camera, and one with a large range and battery."""
    columns.fault(
        [at for at, name in enumerate(columns.ids or ()) if _TOTAL.fullmatch(name)],
        "it looks like a row of totals; delete it, or give it another id if it is a camera",
    )


def _ids(columns: Columns, indices: Sequence[int]) -> list[str]:
    """Without ids, a camera's name is its index in the file, whichever rows are skipped."""
    table = columns.table
    if columns.ids is None or not any(columns.ids):
        for at in () if "id" in columns.mapping else columns.unused():
            name = table.header[at]
            if _NAMING.search(name) and len(set(map(name_of, table.columns[at]))) == len(table):
                columns.assume(
                    f"Cameras are numbered from 0, but the column {quoted(name)} may name them; "
                    f"use it with {column_option('id', name)}, "
                    f"or not with {column_option('id', '')}"
                )
                break
        return list(map(str, indices))
    if table.assumed_encoding and (odd := [name for name in columns.ids if not name.isascii()]):
        if unlikely := [name for name in odd if not looks_western(name)]:
            raise ValueError(
                f"{table.source} is not UTF-8, and as Western European text its ids read "
                f"{listed(unlikely, 2)}; name its code page, as in {option('encoding', 'cp1251')}"
            )
        columns.assume(
            f"The file is not UTF-8 and was read as Western European text, as in "
            f"{quoted(odd[0])}; {option('encoding')} names another code page"
        )
    return [name or f"{table.noun} {table.numbers[at]}" for at, name in enumerate(columns.ids)]


def _one_per_heading(
    columns: Columns, ids: list[str], values: Mapping[str, Floats]
) -> tuple[Any, Any, Floats]:
    """Each camera's row, id and heading. A row that lists several headings is several cameras."""
    several = {at: aims for at, aims in columns.several.items() if values["fov"][at] < 360}
    counts = np.ones(len(ids), dtype=int)
    counts[list(several)] = [len(aims) for aims in several.values()]
    rows, firsts = np.repeat(np.arange(len(ids)), counts), np.cumsum(counts) - counts
    names, headings = np.array(ids, dtype=object)[rows], values["heading"][rows]
    for at, aims in several.items():
        span = slice(firsts[at], firsts[at] + len(aims))
        names[span], headings[span] = [f"{ids[at]}#{n + 1}" for n in range(len(aims))], aims
    if split := several.keys() - columns.faults.keys():
        columns.table.notes.append(
            f"Several headings in {counted(len(split), columns.table.noun)}: "
            "each heading is a camera, with #1, #2, ... after its id"
        )
    return rows, names, headings


def _find_duplicates(columns: Columns, rows: Any, ids: Any) -> None:
    if len(set(ids.tolist())) == len(ids):
        return
    table = columns.table
    first: dict[str, int] = {}
    for at, name in zip(rows.tolist(), ids.tolist(), strict=True):
        if at not in columns.faults and first.setdefault(name, at) != at:
            columns.fault(
                [at],
                f"its id is a duplicate of {table.noun} {table.numbers[first[name]]}'s; "
                f"give each camera its own, or number them with {column_option('id', '')}",
            )
