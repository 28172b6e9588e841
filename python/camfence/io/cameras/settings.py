"""A camera's fields other than its place: from its cells, else the caller, else the defaults."""

from __future__ import annotations

import math
from collections.abc import Mapping

import numpy as np

from camfence._arrays import Floats, Mask
from camfence._messages import Assumption, Unused, column_option, counted, option, quoted
from camfence._tolerances import SAME_POINT
from camfence.io.cameras import account, plausible
from camfence.io.tables.columns import Columns, parse_value
from camfence.model.cameras import DEFAULTS, ERRORS, RULES
from camfence.model.target import Target

LEVELS = {"detect": 25.0, "observe": 62.5, "recognise": 125.0, "identify": 250.0}
"""Pixels per metre, after IEC 62676-4:2014."""

_RULES = {name: rule for name, rule in RULES.items() if name not in ("x", "y")} | {
    "pixels": (lambda v: v >= 1, "give the image's width in pixels"),
    "tilt": (lambda v: np.abs(v) <= 90, "give degrees from -90 (down) to 90 (up)"),
    "vertical_fov": (lambda v: (v > 0) & (v <= 180), "give degrees above 0 and up to 180"),
}
FIELDS = tuple(_RULES)
_OF_THE_CAMERA = ("fov", "range", "lifetime")
"""A default for these is a guess. Those for the angles are the model's own limits on a face."""


class Settings:
    """Fills one table's empty cells, and remembers with what."""

    def __init__(
        self,
        given: Mapping[str, float | str | None],
        pixels_per_metre: float | str | None,
        target: Target | None = None,
    ) -> None:
        self._target = target or Target()
        for name in given.keys() - _RULES.keys():
            raise TypeError(f"{name} is no option and no field; the fields are {', '.join(FIELDS)}")
        self._given = {
            name: checked(name, value) for name, value in given.items() if value is not None
        }
        self._density = None if pixels_per_metre is None else _density(pixels_per_metre)
        if "pixels" in self._given and self._density is None:
            raise ValueError(
                f"{option('pixels')} gives a range only with {option('pixels_per_metre')}; add it"
            )
        self._filled: dict[str, Mask] = {}
        """The cameras that were given a value, by the words for it."""
        self._defaulted: dict[str, Mask] = {}
        """The cameras that took a default, by field."""
        self._empty: dict[str, Mask] = {}
        self.pixels: Floats | None = None
        """Each row's, once they have limited its range."""

    @property
    def given(self) -> list[str]:
        return list(self._given)

    def read(self, columns: Columns) -> dict[str, Floats]:
        """The fields of `Cameras` but x, y and id. Bad rows are left with `columns`."""
        values = {name: self._column(columns, name) for name in RULES if name in _RULES}
        plausible.check(columns, values)
        own_fov, own_heading = ~np.isnan(values["fov"]), values["heading"].copy()
        for name in values:
            self._fill(columns, name, values[name])
        plausible.apply_arcs(columns, values, own_fov)
        if "fov" in self._given:
            self._empty["fov"][list(columns.arcs)] = False
        self._default(values, "fov")
        if self._density is not None:
            self._range_from_pixels(columns, values, self._density)
        self._angles_from_tilt(columns, values)
        for name in DEFAULTS:
            self._default(values, name)
        for name in ERRORS:
            values[name][np.isnan(values[name])] = 0
        plausible.check_headings(columns, own_heading, values["fov"] < 360)
        columns.fault(
            values["min_angle"] > values["max_angle"],
            "its min_angle is above its max_angle; swap them, or give both",
        )
        sound, aimed = ~columns.bad(), values["fov"] < 360
        columns.fault(
            sound & np.isnan(values["height"]),
            f"it has no height; fill it in, or give {option('height')} in metres above the ground"
            + _hint(columns, "height"),
        )
        columns.fault(
            sound & aimed & np.isnan(values["heading"]),
            f"it has no heading; fill it in, or give {option('heading')}, "
            f"or {option('fov', 360)} if it sees all round" + _hint(columns, "heading"),
        )
        return values

    def check_unused(self, columns: Columns) -> None:
        """Call it once every field is read, when what is left over is known."""
        for name, empty in self._empty.items():
            by_default = self._defaulted.get(name)
            if name in self._given and empty.any():
                account.check_stand_in(columns, name, is_given=True)
            elif by_default is not None and by_default.any():
                account.check_stand_in(columns, name, is_given=False)
        account.note_doubts(columns, self._given)

    def notes(self, kept: Mask) -> list[str]:
        def line(title: str, fills: Mapping[str, Mask]) -> list[str]:
            parts = [
                text
                + ("" if rows[kept].all() else f" ({counted(int(rows[kept].sum()), 'camera')})")
                for text, rows in fills.items()
                if rows[kept].any()
            ]
            return [f"{title}: {', '.join(parts)}"] * bool(parts)

        used = {name: rows for name, rows in self._defaulted.items() if rows[kept].any()}
        defaults = line("Defaults used", {f"{n} {DEFAULTS[n]:g}": rows for n, rows in used.items()})
        kind = Assumption if used.keys() & _OF_THE_CAMERA else str
        return [*line("Filled in", self._filled), *map(kind, defaults)]

    def _column(self, columns: Columns, name: str) -> Floats:
        values, self._empty[name] = columns.numbers(name)
        test, cure = _RULES[name]
        for at in np.flatnonzero(~np.isnan(values) & ~test(values)).tolist():
            columns.fault([at], f"{name} {values[at]:g} is out of bounds; {cure}")
            values[at] = np.nan
        return values

    def _fill(self, columns: Columns, name: str, values: Floats) -> Floats:
        if name in self._given:
            empty = self._empty[name]
            values[empty] = self._given[name]
            self._filled[f"{name} {self._given[name]:g}"] = empty
            if not empty.any():
                note = Unused(
                    f"{option(name)} changes nothing: it fills empty cells, and there are none"
                )
                note.keyword = name
                columns.table.notes.append(note)
        return values

    def _filled_column(self, columns: Columns, name: str) -> Floats:
        return self._fill(columns, name, self._column(columns, name))

    def _default(self, values: dict[str, Floats], name: str) -> None:
        empty = np.isnan(values[name])
        values[name][empty] = DEFAULTS[name]
        self._defaulted.setdefault(name, empty)

    def _range_from_pixels(self, columns: Columns, values: dict[str, Floats], level: float) -> None:
        """How far out a face is where the image spans pixels / level metres, if under the range."""
        pixels, fov = self._filled_column(columns, "pixels"), np.radians(values["fov"])
        if np.isnan(pixels).all() and not columns.faults:
            raise ValueError(
                f"{columns.table.source} has no pixels for {option('pixels_per_metre')}; "
                f"add a column with the image's width, or give {option('pixels')}"
            )
        self.pixels = pixels
        # No flat image spans 180 degrees; a panorama spreads its pixels along an arc.
        reach = pixels / level / np.where(fov < math.pi, 2 * np.tan(fov / 2), fov)
        # That is along the line of sight, and a range is along the ground.
        drop = values["height"] - self._target.height
        drop = np.fmax(np.abs(drop), np.abs(drop + self._target.face))
        reach = np.sqrt(np.maximum(reach**2 - drop**2, SAME_POINT**2))
        used = ~np.isnan(reach) & ~(values["range"] <= reach)
        values["range"][used] = reach[used]
        self._filled[f"range at {level:g} pixels per metre"] = used

    def _angles_from_tilt(self, columns: Columns, values: dict[str, Floats]) -> None:
        known = columns.found.keys() | self._given.keys()
        if "tilt" not in known:
            return
        if "vertical_fov" not in known:
            if np.isnan([values["min_angle"], values["max_angle"]]).any():
                columns.assume(
                    f"Tilt is not used; with {option('vertical_fov')} it gives the angles"
                )
            return
        down, half = (
            -self._filled_column(columns, "tilt"),
            self._filled_column(columns, "vertical_fov") / 2,
        )
        for name, angles in (("min_angle", down - half), ("max_angle", down + half)):
            used = np.isnan(values[name]) & ~np.isnan(angles)
            values[name][used] = np.clip(angles[used], -90, 90)
            self._filled[f"{name} from the tilt"] = used


def _hint(columns: Columns, field: str) -> str:
    for name, _ in account.suspects(columns, field):
        return f"; if the column {quoted(name)} holds it, give {column_option(field, name)}"
    return ""


def checked(name: str, given: float | str) -> float:
    """One value of a field, written as in a cell."""
    try:
        value = parse_value(name, given)
    except ValueError as error:
        raise ValueError(f"{option(name, given)} {error}") from None
    test, cure = _RULES[name]
    if not test(np.array(value)):
        raise ValueError(f"{option(name, given)} is out of bounds; {cure}")
    return value


def _density(given: float | str) -> float:
    try:
        level = LEVELS.get(str(given).lower().replace("ize", "ise")) or float(given)
    except ValueError:
        level = math.nan
    if not 0 < level < math.inf:
        raise ValueError(
            f"{option('pixels_per_metre')} is {quoted(given)}; "
            f"give a number above 0, or one of {', '.join(LEVELS)}"
        )
    return level
