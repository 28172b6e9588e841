"""What became of each column of a camera table, and which unused ones may hold a field."""

from __future__ import annotations

import difflib
import re
from collections.abc import Collection, Iterator, Mapping

from camfence._arrays import Floats
from camfence._messages import column_option, counted, listed, quoted
from camfence.io import unread
from camfence.io.geo.downloads import HasBuildings
from camfence.io.tables import cells, headers
from camfence.io.tables.columns import Columns, name_of
from camfence.io.tables.table import Table
from camfence.io.tables.units import FOREIGN, PERCENT
from camfence.io.words import service
from camfence.io.words.names import SIGNS
from camfence.io.words.unread import VIEW_REMARK
from camfence.model.cameras import DEFAULTS, ERRORS

_OTHER_THING = re.compile(
    r"\b(?:temp\w*|date|wi ?fi|radio|wireless|signal|dynamic|home|mountain|zoom|focal|focus|iso|"
    r"pan|tilt|vertical|v|diagonal|error|accuracy|id|no|number|type|model|township|price|to|min|"
    r"minimum|ranger|orange|frequency|voltage|count|since)\b"
)
_ACCURACY = re.compile(r"uncertain|accura|(?:gps|horizontal|xy)\W?_?err|^(?:h_?acc|epe)\b", re.I)
_OF_HEADING = re.compile(r"heading|bearing|azimuth|compass|direction", re.I)
_SPELLED = ("height", "heading", "fov", "range", "min_angle", "max_angle", "lifetime", *ERRORS)
_OWN_WORDS = {field: {*units, "voltage"} for field, units in headers.ELECTRICAL.items()}
_AMOUNT = re.compile(r"(?:[~<>≈ ]|ca\.?|approx\.?|up to)*-?\.?\d(?!\d*([-/.])\d+\1\d)")


def lines(columns: Columns) -> list[str]:
    """Which column fed which field, in which unit, and what was passed over."""
    table, fed = columns.table, []
    for field, column in sorted(columns.found.items(), key=lambda item: item[1].at):
        if field in columns.read:
            names = [table.header[at] for at in (column.at, column.fallback) if at is not None]
            source = "" if names == [field] else f" from {' or '.join(map(quoted, names))}"
            unit = columns.read[field]
            if (at := columns.unit_at.get(field)) is not None:
                unit += f", by {quoted(table.header[at])}"
            fed.append(field + source + f" ({unit.lstrip(', ')})" * bool(unit))
    if table.points is not None:
        fed.insert(0, "position from the geometry")
    unused = [table.header[at] or "(unnamed)" for at in columns.unused()]
    passed = [f"the column{'s' * (len(unused) > 1)} {unread.all_of(unused)}"] * bool(unused)
    passed += table.passed
    return [f"Columns: {', '.join(fed)}", *[f"Passed over: {'; '.join(passed)}"] * bool(passed)]


def refuse_crew_pack(table: Table) -> None:
    """It looks like a camera file, but lacks ranges and batteries, and holds failed cameras."""
    firsts = (column[0] for column in table.columns)
    if service.SWAP_ORDER in table.header or any(str(cell) == service.CREW_PACK for cell in firsts):
        raise ValueError(
            f"{table.source} is a crew pack, which does not say all that a plan needs; give the "
            "camera file that it was made from, or the .csv that place or aim saved"
        )


def refuse_misspellings(columns: Columns, fields: Collection[str] = _SPELLED) -> None:
    """A default must not stand in for a column that was only mistyped."""
    absent = [f for f in fields if f not in columns.found and f not in columns.mapping]
    taken = {at for column in columns.found.values() for at in (column.at, column.fallback)}
    for at, name in enumerate(columns.table.header):
        if at in taken or headers.recognise(name):
            continue
        typed = "".join(headers.parts(name)[0])
        for field in absent:
            close = difflib.SequenceMatcher(None, typed, headers.key(field)).ratio() >= 0.85
            if close or sorted(typed) == sorted(headers.key(field)):
                raise ValueError(
                    f"{columns.table.source}: the column {quoted(name)} may be a misspelled "
                    f"{field}; {_cure(field, name)}"
                )


def suspects(columns: Columns, field: str) -> Iterator[tuple[str, bool]]:
    """The unused columns that may hold a field, and whether each plainly does."""
    if field in columns.mapping or field not in SIGNS:
        return
    plainly, maybe = SIGNS[field]
    for at in columns.unused():
        name = columns.table.header[at]
        said = " ".join(headers.words(name))
        is_plain = bool(plainly and re.search(plainly, said))
        is_named = (reading := headers.recognise(name)) is not None and reading.field == field
        if is_plain or is_named or (maybe and re.search(maybe, said)):
            sample = columns.table.sample(at)
            amounts = sum(bool(_AMOUNT.match(text)) for text in sample)
            if amounts or is_plain or any(cells.compass(text) is not None for text in sample):
                other = _OTHER_THING.search(re.sub(r"\bmin\b", "", said) if "_" in field else said)
                yield name, is_plain and amounts > 0 and not other


def check_stand_in(columns: Columns, field: str, *, is_given: bool) -> None:
    """A flag or a default fills `field`. A default must not displace a column that holds it."""
    is_absent = field not in columns.found or not columns.table.sample(columns.found[field].at)
    for name, is_plain in suspects(columns, field):
        if field == "lifetime" and is_absent and not is_given and PERCENT & {*headers.words(name)}:
            raise ValueError(
                f"{columns.table.source}: the column {quoted(name)} is a percentage, and no "
                f"lifetime; convert it to a time, or leave it out with {column_option(field, '')}"
            )
        if is_plain and not is_given and field in DEFAULTS and is_absent:
            raise ValueError(
                f"{columns.table.source}: the column {quoted(name)} seems to hold the {field}, "
                f"which would otherwise be {DEFAULTS[field]:g}; {_cure(field, name)}"
            )
        if field == "min_angle" and not is_plain:
            if "tilt" not in columns.found and "tilt" not in columns.mapping:
                columns.assume(
                    f"The column {quoted(name)} is not used, but may hold the tilt; "
                    + _cure("tilt", name)
                )
        else:
            columns.assume(
                f"The column {quoted(name)} is not used, but may hold the {field}; "
                + _cure(field, name)
            )


def note_doubts(columns: Columns, given: Collection[str]) -> None:
    """What the headers leave open about the columns that were read, and about accuracies."""
    table = columns.table
    is_cut = table.source.lower().endswith((".shp", ".zip", ".dbf"))
    is_cut = is_cut and max(map(len, table.header), default=0) <= headers.CUT_AT
    for field, column in columns.found.items():
        if field not in columns.read or field not in headers.UNITS:
            continue
        name = table.header[column.at]
        if column.rivals:
            rivals = [table.header[at] for at in column.rivals]
            columns.assume(
                f"The {field} is from {quoted(name)} and not {listed(rivals)}; "
                f"settle it with {column_option(field, name)}"
            )
        if field in columns.mapping:
            if odd := FOREIGN.intersection(headers.words(name)) - _OWN_WORDS.get(field, set()):
                columns.assume(
                    f"The column {quoted(name)} is in {quoted(min(odd))}, which is no unit of "
                    f"{field}; its numbers are taken as they are"
                )
        elif column.rank == headers.CUT or (
            is_cut and len(name) == headers.CUT_AT and not column.unit
        ):
            columns.assume(
                f"The name {quoted(name)} may be cut short, as in a Shapefile, and have lost a "
                f"unit; it is read as the {field} ({columns.read[field] or 'no unit'}). Rename it, "
                f"or confirm with {column_option(field, name)}"
            )
    for at in columns.unused():
        name = table.header[at]
        field = ERRORS[bool(_OF_HEADING.search(name))]
        # An accuracy is often a mean or a 68% radius, so only the user can make it a limit.
        if _ACCURACY.search(name) and field not in {*columns.found, *columns.mapping, *given}:
            columns.assume(
                f"The column {quoted(name)} is not used; if it bounds the error, plan for it "
                f"with {column_option(field, name)}"
            )


def note_unread(columns: Columns, values: Mapping[str, Floats]) -> None:
    """The unused columns and remarks that look as if they change what a camera sees."""
    table, said = columns.table, columns.unread()
    is_aimed = columns.north != "true" and bool((values["fov"] < 360).any())
    for name, how in unread.doubts(said, "cameras"):
        if is_aimed or "heading" not in how:
            columns.doubt(f"The column {quoted(name)} is not used, but may {how}; allow for it")
    for at in columns.unused():
        name, own = table.header[at], set(headers.words(table.header[at]))
        if own & (service.REMARKS | {"description", "desc", "cmt"}):
            for text in sorted(filter(VIEW_REMARK.search, said[name]))[:1]:
                columns.doubt(f"The remark {quoted(text)} is not read; allow for it")
        if "mount" in own and said[name] & service.ON_BUILDINGS:
            table.notes.append(HasBuildings(f"{table.source} has cameras on buildings"))
        is_flag = bool(service.MOVING.fullmatch(name.lower()))
        if is_flag or ("type" in own and own <= service.FILLER | {"type"}):
            texts = (name_of(cell).lower() for cell in table.columns[at])
            moves = [t in service.YES if is_flag else service.MOVING.search(t) for t in texts]
            if rows := [row for row, move in enumerate(moves) if move and row not in columns.arcs]:
                columns.doubt(
                    f"{counted(len(rows), 'dome or panning camera')}, as in "
                    f"{columns.where(rows[0])}, taken as fixed, and to see the whole fov at once; "
                    "lock each in place"
                )


def _cure(field: str, name: str) -> str:
    return f"use it with {column_option(field, name)}, or not with {column_option(field, '')}"
