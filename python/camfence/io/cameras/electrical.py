"""Lifetime, night power and solar, from batteries in Wh or Ah, and draws and panels in watts."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Mapping

import numpy as np

from camfence._arrays import Floats, Mask
from camfence._messages import Assumption, column_option, counted, listed, option, quoted
from camfence.io.tables import headers
from camfence.io.tables.cells import EMPTY
from camfence.io.tables.columns import Columns, name_of
from camfence.io.tables.headers import ELECTRICAL
from camfence.io.tables.table import Table
from camfence.io.tables.units import TIMES
from camfence.io.words import vocabulary
from camfence.model import cameras
from camfence.model.clock import SECONDS

USABLE = 0.8
"""The share of a battery's rated capacity that a camera gets."""
DELIVERED = 0.75
"""The share of a panel's rated power that reaches the battery."""

RULES: dict[str, tuple[Callable[[Floats], Mask], str]] = {
    "watt_hours": (lambda v: v >= 0, "give watt-hours, 0 or more"),
    "amp_hours": (lambda v: v >= 0, "give amp-hours, 0 or more"),
    "volts": (lambda v: (v > 0) & (v <= 1000), "give volts above 0 and up to 1,000"),
    "watts": (lambda v: v > 0, "give watts above 0"),
    "night_watts": (lambda v: v > 0, "give watts above 0"),
    "panel_watts": (lambda v: v >= 0, "give watts, 0 or more"),
}
SOURCE_OF = {"night_power": "night_watts", "solar": "panel_watts"}
SOURCES = {"watt_hours": "lifetime", "amp_hours": "lifetime"} | {v: k for k, v in SOURCE_OF.items()}
"""The field that each gives, with the draw by day."""

_ANY = vocabulary("camera cam in of rated nominal total")
_BATTERY = vocabulary("battery batt bat batterie akku capacity kapazitat energy size pack system")
_DRAW = vocabulary("power draw consumption load usage active awake max leistung verbrauch by at")
_WORDS = {
    **dict.fromkeys(("watt_hours", "amp_hours"), (_BATTERY, None)),
    "volts": (_BATTERY | {"voltage", "spannung"}, None),
    "watts": (_DRAW | vocabulary("day daytime tag"), None),
    "night_watts": (_DRAW | vocabulary("ir infrared with on time"), "night nighttime dark nacht"),
    "panel_watts": (vocabulary("power size peak output leistung"), "panel panels solar pv"),
}
"""The words that each field's header may have beside its unit, and those of which it needs one."""
_SPELLED_OUT = {
    "watt hours?": "wh",
    "amp(?:ere)? hours?": "ah",
    "(?:voltage|spannung)(?! m?v)": "v",
}
_CELL_UNIT = re.compile(r"[\d.,' ]+([a-z]+)")
_AT_NIGHT = r"(?=.*(?:night|nacht|dark|\bir\b|infra|flash|illumin|\bleds?\b))"
_SIGNS = {
    "night_range": _AT_NIGHT + r".*(?:range|dist|reach|reichweite|vision|\bm\b|\bft\b)",
    "night_watts": _AT_NIGHT + r".*(?:\bm?[wa]\b|watt|draw|consum|power)",
}
"""Headers that may hold what the night costs. Passing one over would make a plan too easy."""


def columns_in(table: Table, mapping: Mapping[str, str], given: Collection[str]) -> dict[str, str]:
    """The header of each field that `mapping` leaves open.

    None is read unless there is a draw and something to derive with it.
    """
    found: dict[str, list[str]] = {}
    for at, name in enumerate(table.header):
        if name not in mapping.values() and (field := _field_of(name, table.sample(at))):
            found.setdefault(field, []).append(name)
    found = {field: names for field, names in found.items() if field not in mapping}
    if _has_every_lifetime(table, mapping, {name for each in found.values() for name in each}):
        found = {field: names for field, names in found.items() if field.endswith("watts")}
    stated = {*found, *given, *(field for field, name in mapping.items() if name)}
    if "watts" not in stated or not stated & SOURCES.keys():
        return {}
    if "amp_hours" not in stated:
        found.pop("volts", None)
    for field, names in found.items():
        if len(names) > 1:
            raise ValueError(
                f"{table.source}: the columns {listed(names)} could each be the {field}; "
                f"remove one, or choose with {column_option(field, names[0])}"
            )
    return {field: names[0] for field, names in found.items()}


def _has_every_lifetime(table: Table, mapping: Mapping[str, str], rated: Collection[str]) -> bool:
    for name, column in zip(table.header, table.columns, strict=True):
        reading = None if name in rated or "lifetime" in mapping else headers.recognise(name)
        is_time = reading and reading.field == "lifetime" and reading.unit in ("", *TIMES)
        if is_time or name == mapping.get("lifetime"):
            return not any(name_of(cell).lower() in EMPTY for cell in column)
    return False


def _field_of(header: str, sample: Collection[str]) -> str | None:
    said = " ".join(headers.words(header))
    for spelling, unit in _SPELLED_OUT.items():
        said = re.sub(rf"\b{spelling}\b", unit, said)
    words = set(said.split())
    in_cells = {found[1] for cell in sample if (found := _CELL_UNIT.fullmatch(cell))}
    for field, units in ELECTRICAL.items():
        may, needed = _WORDS[field]
        rest, one_of = words - units.keys() - _ANY, vocabulary(needed or "")
        has_unit = words & units.keys() or (in_cells and in_cells <= units.keys())
        if has_unit and rest <= may | one_of and (rest & one_of or not one_of) and sample:
            # A bare letter may as well be a width, or a vertical angle.
            return field if in_cells or words - {"w", "v"} or field == "volts" else None
    return None


def derive(
    columns: Columns,
    values: dict[str, Floats],
    read: Mapping[str, Floats],
    overridden: Collection[str],
) -> None:
    """Fills what is empty in `values`, or has an overridden source. `read` has the sources."""
    watts, is_known = read["watts"], ~np.isnan(read["watts"])
    _refuse_bare_watts(columns, bool(is_known.any()))
    for source in SOURCES.keys() & overridden:
        if SOURCES[source] not in overridden:
            values[SOURCES[source]][:] = np.nan
    if "amp_hours" in overridden and "watt_hours" not in overridden:
        read["watt_hours"][:] = np.nan
    energy = np.where(
        np.isnan(read["watt_hours"]), read["amp_hours"] * read["volts"], read["watt_hours"]
    )
    columns.fault(
        np.isnan(values["lifetime"]) & np.isnan(energy) & ~np.isnan(read["amp_hours"]),
        f"its battery is in Ah, but it has no volts; fill them in, or give {option('volts', 12)}",
    )
    sources = {
        "lifetime": (USABLE * energy, f"lifetime from {USABLE:.0%} of the battery's capacity"),
        "night_power": (read["night_watts"], "night_power from the draw at night"),
        "solar": (
            DELIVERED * read["panel_watts"],
            f"solar from {DELIVERED:.0%} of the panel's watts",
        ),
    }
    derived = []
    for name, (amount, words) in sources.items():
        wanted = np.isnan(values[name]) & ~np.isnan(amount)
        unknown = wanted & ~is_known & ~columns.bad()
        cure = f"needs its draw by day; fill in the watts, or give {option('watts')}"
        if name != "solar":
            columns.fault(unknown, f"its {name} {cure}")
        elif (unknown & (amount > 0)).any():
            columns.assume(f"A panel is left out, since its camera {cure}")
        if (wanted := wanted & is_known).any():
            size = _hour(columns, values[name]) if name == "lifetime" else 1
            with np.errstate(over="ignore"):
                values[name][wanted] = (amount / watts * size)[wanted]
            test, cure = cameras.RULES[name]
            bad = wanted & ~test(values[name])
            columns.fault(
                bad, f"its watts give a {name} out of bounds; check their units, or {cure}"
            )
            derived.append(words)
    for name in {"watts", "volts"}.intersection(overridden) if not derived else ():
        raise ValueError(
            f"{option('override')} {name} changes nothing, since no field is derived with it; "
            "override the lifetime"
        )
    if derived:
        columns.table.notes.append(f"Derived with the draw by day: {', '.join(derived)}")
    if (read["night_watts"] < watts).any():
        columns.assume("A draw at night is below the day's; if it is the lamp's alone, add the two")


def _hour(columns: Columns, lifetimes: Floats) -> float:
    """An hour in the unit of the lifetimes, which is hours unless they have one."""
    if columns.time_unit is None and not (np.isfinite(lifetimes) & (lifetimes > 0)).any():
        columns.time_unit = "hours"
    if columns.time_unit not in SECONDS:
        raise ValueError(
            f"{columns.table.source}: watt-hours give lifetimes in hours, which do not convert to "
            f"those of the others; give a unit such as {option('time_unit', 'days')}"
        )
    return SECONDS["hours"] / SECONDS[columns.time_unit]


def _refuse_bare_watts(columns: Columns, has_draw: bool) -> None:
    """Beside a draw, a plain number for the night or the panel is as likely watts as a multiple."""
    header = columns.table.header
    has_draw = has_draw or any(
        {"day"} < {*headers.words(name)} <= _DRAW | {"day"} for name in header
    )
    for field, source in SOURCE_OF.items():
        if (column := columns.found.get(field)) and not (field in columns.mapping or column.unit):
            name = header[column.at]
            if has_draw:
                raise ValueError(
                    f"{columns.table.source}: the column {quoted(name)} has no unit; if it is in "
                    f"watts give {column_option(source, name)}, and if it is a multiple of the "
                    f"draw by day give {column_option(field, name)}"
                )
            note = f"The column {quoted(name)} is read as a multiple of the draw by day, not watts"
            cure = f"; confirm with {column_option(field, name)}"
            columns.table.notes.append(note if name == field else Assumption(note + cure))


def note_doubts(columns: Columns, empty: Mapping[str, Mask], given: Collection[str]) -> None:
    """`empty` has the cameras that are left with each field's default."""
    table = columns.table
    rated = {_field_of(name, table.sample(at)): name for at, name in enumerate(table.header)}
    if "panel_watts" in rated and not {"panel_watts", "solar"} & {*columns.found, *columns.mapping}:
        name = quoted(rated["panel_watts"])
        table.notes.append(f"The column {name} is used only with the draw; give {option('watts')}")
    if "watts" in rated and (column := columns.found.get("lifetime")):
        name = table.header[column.at]
        is_bare = not columns.stated.get("lifetime") and "lifetime" not in columns.mapping
        if is_bare and headers.key(name) == "battery":
            columns.assume(
                f"The column {quoted(name)} is read as a time; if it is in watt-hours, give "
                + column_option("watt_hours", name)
            )
    for field, source in (("night_range", "night_range"), ("night_power", "night_watts")):
        if {field, source} & columns.read.keys() and empty[field].any():
            what = "sees as far" if field == "night_range" else "draws as much"
            count = counted(int(empty[field].sum()), "camera")
            columns.assume(
                f"A camera with no {source} {what} at night as by day ({count}); fill it in, or "
                f"give {option(source)}"
            )
        if {field, source} & {*columns.found, *columns.mapping, *given}:
            continue
        for at in columns.unused():
            name = columns.table.header[at]
            amounts = sorted(
                cell for cell in table.sample(at) if cell[:1].isdigit() or cell == "no"
            )
            said = " ".join(headers.words(f"{name} {' '.join(amounts[:1])}"))
            if amounts and re.match(_SIGNS[source], re.sub(r"\d", " ", said)):
                columns.assume(
                    f"The column {quoted(name)} is not used, but may hold the {source}; use it "
                    f"with {column_option(source, name)}, or not with {column_option(source, '')}"
                )
