"""What became of each column of a camera table, and which unused ones may hold a field."""

from __future__ import annotations

import difflib
import re
from collections.abc import Collection, Iterator

from camfence._messages import column_option, listed, quoted
from camfence.io.tables import cells, headers
from camfence.io.tables.columns import Columns
from camfence.io.tables.units import FOREIGN, PERCENT
from camfence.model.cameras import DEFAULTS, ERRORS

# For each field, words that plainly name it and words that may. They match a header's words,
# joined by spaces.
_SIGNS = {
    "range": (
        r"\brange|range\b|\breach\b|reichweite|sichtweite|portee|alcance|portata|bereik|zasieg|"
        r"rackvidd|дальност|(?=.*(?:\bdist|radius))(?=.*(?:detec|view|visi|sight|trigger|"
        r"sens|night|flash|max|effective|cover|\bp?ir\b|recogni|identif))",
        r"\bdist|radius|\brng\b|entfernung|afstand|\bdepth of|coverage|visibility|\bsight",
    ),
    "fov": (
        r"\bh?fov|field of vi|\b(?:h?aov)\b|(?=.*angle)(?=.*(?:view|lens|detec|horiz|opening))|"
        r"ffnungswinkel|bildwinkel|blickwinkel|sichtfeld|(?:champ|campo|angulo) de vis",
        r"^angle\b|aperture|\bbeam|\bsector|winkel|angulo|ouverture|\bspread",
    ),
    "lifetime": (
        r"life ?time|run ?time|laufzeit|autonom|endurance|(?=.*(?:\bbat|akku|power|remain|left))"
        r"(?=.*\b(?:life|days?|hours?|hrs?|weeks?|months?|duration|tage|jours|dias)\b)",
        r"\bbat[te]|\bbat\b|akku|\blife|duration|\bcharge|\bdays\b|\bhours\b|duree|duracion",
    ),
    "height": ("", r"height|\bhg?t\b|hoe?he\b|hauteur|altura|altezza|hoogte|\bmast|\bpole|\bagl"),
    "heading": (
        "",
        r"heading|bearing|azimut|direc|\bdir\b|facing|orient|richt|rumbo|\byaw|\bpan\b|aspect|"
        r"rotation|compass|\baz\b|\bhdg",
    ),
    "min_angle": (r"(?=.*\bmin)(?=.*angle)", r"\btilt|\bpitch|neigung|inclina|depression"),
    "max_angle": (r"(?=.*\bmax)(?=.*angle)", ""),
    "turn": ("", r"\bturn|\bpan\b|swivel|schwenk|\bfixed|\bmove?able|rotatable"),
}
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
    passed = [f"the column{'s' * (len(unused) > 1)} {listed(unused, 40)}"] * bool(unused)
    passed += table.passed
    return [f"Columns: {', '.join(fed)}", *[f"Passed over: {'; '.join(passed)}"] * bool(passed)]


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
    if field in columns.mapping or field not in _SIGNS:
        return
    plainly, maybe = _SIGNS[field]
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


def _cure(field: str, name: str) -> str:
    return f"use it with {column_option(field, name)}, or not with {column_option(field, '')}"
