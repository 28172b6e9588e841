"""Numbers as people type them. Each parser raises ValueError with the cause and the cure."""

from __future__ import annotations

import datetime
import decimal
import math
import numbers
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass

from camfence._messages import option

UNCOMPUTED = "#UNCOMPUTED!"
"""Stands for a formula whose value was never saved. It must not pass for an empty cell."""

EMPTY = frozenset(["", "-", "\u2013", "\u2014", "?", "na", "nan", "n/a", "null", "none", "unknown"])
ENDLESS = frozenset(["inf", "+inf", "infinity", "infinite", "∞", "mains", "endless", "unlimited"])

_POINTS = "n nne ne ene e ese se sse s ssw sw wsw w wnw nw nnw"
COMPASS = {point: 22.5 * at for at, point in enumerate(_POINTS.split())}

_SPELLING = str.maketrans(
    {"\u2212": "-", "\u2013": "-", "\u2019": "'", "\u2032": "'", "\u2033": '"', "\u201d": '"'}
    | {"º": "°", "˚": "°", "\u200b": "", "\u200e": "", "\u200f": "", "\ufeff": ""}
)
_QUANTITY = re.compile(r"([-+]?) ?([.,]?\d(?:[\d.,]|[ '](?=\d{3}))*)(e[-+]?\d+)? ?(\D*)")
_GROUPED = re.compile(r"[1-9]\d{0,2}([., '])\d{3}(?:\1\d{3})*(?:(?!\1)([.,])\d*)?")
_EITHER = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_PART = r"(\d+(?:[.,]\d+)?)"
_SEXAGESIMAL = re.compile(
    rf"([nsew+-]?) ?{_PART} ?(?:[°: ] ?(?:{_PART} ?(?:[': ] ?(?:{_PART} ?(?:\"|'')?)?)?)?)?"
    r" ?([nsew]?)"
)


@dataclass(frozen=True)
class Measured:
    """A cell whose unit is stated elsewhere: in its number format, or in another column."""

    value: object
    unit: str

    def __str__(self) -> str:
        return f"{self.value} {self.unit}"


def clean(cell: object) -> str:
    """A cell as lower-case text with one spelling of each sign."""
    if cell is None:
        return ""
    if isinstance(cell, Measured):
        text = clean(cell.value)
        return f"{text} {cell.unit}" if text[-1:].isdigit() else text
    if isinstance(cell, datetime.timedelta):
        return f"{cell.total_seconds() / 3600:.12e} h"
    if isinstance(cell, datetime.date | datetime.time):
        raise ValueError("is a date, as spreadsheets make of some numbers; type the number again")
    if cell == UNCOMPUTED:
        raise ValueError("is a formula without a value; open the workbook and save it again")
    if isinstance(cell, numbers.Real | decimal.Decimal) and not isinstance(cell, bool):
        return str(cell) if isinstance(cell, int) else f"{float(cell):.17e}"
    text = unicodedata.normalize("NFKC", str(cell)[:200].translate(_SPELLING))
    text = " ".join(text.lower().split())
    if wrapped := re.fullmatch(r"=\"(.*)\"|'([^']*)'?", text):  # a spreadsheet's marks for text
        return wrapped[1] or wrapped[2] or ""
    return text


def decimal_marks(texts: Iterable[str]) -> set[str]:
    """The marks that some cell can only be using as its decimal mark."""
    marks = set()
    for text in texts:
        if (found := _QUANTITY.fullmatch(text)) and not _EITHER.fullmatch(found[2]):
            if grouped := _GROUPED.fullmatch(found[2]):
                marks.add(grouped[2] or {".": ",", ",": "."}.get(grouped[1], ""))
            elif len(used := re.findall("[.,]", found[2])) == 1:
                marks.add(used[0])
    return marks - {""}


@dataclass(frozen=True)
class Style:
    """How one column writes its numbers."""

    mark: str | None
    """The decimal mark, where the file or the user settles it."""
    small: bool
    """Whether values stay under 1,000, so that no mark can be a thousands separator."""


def quantity(text: str, style: Style) -> tuple[float, str]:
    """A number and the unit that follows it."""
    if not (found := _QUANTITY.fullmatch(text)):
        raise ValueError("is not a number; give one, or leave the cell empty")
    sign, digits, exponent, unit = found.groups("")
    small = style.small and not unit.startswith(("mm", "ms", "milli"))
    if _EITHER.fullmatch(digits) and not exponent and not small:
        if style.mark is None:
            whole, part = re.split("[.,]", digits)
            raise ValueError(
                f"could be {whole}{part} or {whole} and a fraction; "
                f"name the decimal mark with {option('decimal', ',')} or {option('decimal', '.')}"
            )
        digits = digits if style.mark in digits else re.sub("[.,]", "", digits)
    elif (grouped := _GROUPED.fullmatch(digits)) and not _EITHER.fullmatch(digits):
        if small:
            raise ValueError(
                "has thousands separators where its decimal point was, the work of a spreadsheet; "
                "export it again from the source, importing this column as text"
            )
        digits = digits.replace(grouped[1], "")
    try:
        value = float(sign + digits.replace(",", ".") + exponent)
    except ValueError:
        raise ValueError("is not a number; give one, or leave the cell empty") from None
    if math.isinf(value):
        raise ValueError("is too large; give a smaller number")
    return value, unit.strip(" .")


def feet_and_inches(text: str) -> float | None:
    found = re.fullmatch(rf"(\d+) ?(?:'|ft|feet)[ -]?{_PART} ?(?:\"|''|in|inches)", text)
    return int(found[1]) * 0.3048 + float(found[2].replace(",", ".")) * 0.0254 if found else None


def compass(text: str) -> float | None:
    """Degrees for "nw", "north-west" and the like."""
    if found := re.fullmatch(r"([ns]) ?(\d.*?) ?([ew])", text):  # a surveyor's N45E
        angle = sexagesimal(found[2], "")
        if angle is None or angle > 90:
            return None
        angle = angle if found[1] == "n" else 180 - angle
        return angle if found[3] == "e" else -angle % 360
    letters = re.sub(r"(n)orth|(s)outh|(e)ast|(w)est|[-_ .]", lambda m: m[m.lastindex or 0], text)
    return COMPASS.get(re.sub(r"[-_ .]", "", letters))


def sexagesimal(text: str, hemispheres: str) -> float | None:
    """Degrees for 47°25'21"N, "w 9.5" and the like. `hemispheres` is "ns" or "ew"."""
    text = re.sub(r" ?deg(?:rees)?\b ?|(?<=\d)d(?= ?\d)", "°", text)
    text = re.sub(r"\b(?:(n)orth|(s)outh|(e)ast|(w)est)\b", lambda m: m[m.lastindex or 0], text)
    if not (found := _SEXAGESIMAL.fullmatch(text)) or (found[1] and found[5]):
        return None
    side = found[1] or found[5]
    if side.isalpha() and side not in hemispheres:
        raise ValueError("is in the wrong hemisphere for its column; swap longitude and latitude")
    parts = [float(part.replace(",", ".")) for part in found.groups()[1:4] if part]
    if any(part >= 60 for part in parts[1:]) or any(part % 1 for part in parts[:-1]):
        return None
    value = sum(part / 60**at for at, part in enumerate(parts))
    return -value if side in ("-", "s", "w") else value
