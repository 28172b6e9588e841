"""A camera's fields other than its place: from its cells, else the caller, else the defaults.

Range from pixels. `pixels_per_metre` is a number, or a level of IEC 62676-4:2014: `detect` (25),
`observe` (62.5), `recognise` (125) or `identify` (250). A face may then be as far as `pixels / (2 *
level * tan(fov / 2))`, or `pixels / (level * fov)` in radians for a `fov` of 180 or more. That is
along the line of sight, so the range is less by the drop to the `target`'s face on level ground.
Where a range is given too, the shorter holds.

Angles from tilt. Tilt runs from -90 (down) to 90 (up), as in Camtrap DP. With a `vertical_fov` it
fills `min_angle` and `max_angle`; without one it is not used, and a note says so, or for an
override an error. A `vertical_fov` with no tilt and no angle is taken as level, which is an
assumption. An override of either replaces both angles, and keeps the other as the file has it. A
column named only `tilt` could count either way, so it is read only if `columns` names it.

OpenStreetMap. `ele` is no height and `camera:angle` is no field of view; neither is read. A
direction such as `90;160;270` makes three cameras, with `#1` to `#3` after the id, each with the
row's whole lifetime. An arc such as `340-20` runs clockwise and gives heading and `fov`. On a
camera that turns, or if over 180° and not `fixed`, it is a bad row unless the `fov` given covers
it. A dome or panning camera is taken as fixed, which is an assumption.

`camera_height` goes before a bare `height`. A `trigger` column with no number in it is passed over.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping

import numpy as np

from camfence._arrays import Floats, Mask
from camfence._messages import (
    Assumption,
    Caution,
    Unused,
    WeakInput,
    column_option,
    counted,
    option,
    quoted,
)
from camfence._tolerances import SAME_POINT
from camfence.io.cameras import account, electrical, plausible
from camfence.io.tables.columns import Columns
from camfence.io.tables.quantities import read_numbers
from camfence.io.tables.values import parse_value
from camfence.model.cameras import DEFAULTS, OPTIONAL, RULES
from camfence.model.target import Target

LEVELS = {"detect": 25.0, "observe": 62.5, "recognise": 125.0, "identify": 250.0}
"""Pixels per metre, after IEC 62676-4:2014."""

_RULES = {name: rule for name, rule in RULES.items() if name not in ("x", "y")} | {
    "pixels": (lambda v: v >= 1, "give the image's width in pixels"),
    "tilt": (lambda v: np.abs(v) <= 90, "give degrees from -90 (down) to 90 (up)"),
    "vertical_fov": (lambda v: (v > 0) & (v <= 180), "give degrees above 0 and up to 180"),
    **electrical.RULES,
}
FIELDS = tuple(_RULES)
_OF_THE_CAMERA = ("fov", "range", "lifetime")
"""A default for these is a guess."""
_ANGLES = ("min_angle", "max_angle")
_TILT = frozenset(["tilt", "vertical_fov"])
_WIDE_VIEW = 60.0
"""Degrees. Few cameras see more from top to bottom, so a default must not give one more."""


class Settings:
    """Fills one table's empty cells, and remembers with what."""

    def __init__(
        self,
        given: Mapping[str, float | str | None],
        pixels_per_metre: float | str | None,
        target: Target | None = None,
        override: Mapping[str, float | str] | None = None,
    ) -> None:
        """`given` fills empty cells, and `override` replaces every cell."""
        self._target, override = target or Target(), override or {}
        for name in {*given, *override} - _RULES.keys():
            raise TypeError(f"{name} is no option and no field; the fields are {', '.join(FIELDS)}")
        self._given = {
            name: checked(name, value) for name, value in given.items() if value is not None
        }
        self._override = {
            name: checked(name, value, option("override", f"{name}={value}"))
            for name, value in override.items()
        }
        self._density = None if pixels_per_metre is None else _density(pixels_per_metre)
        if "pixels" in self.given and self._density is None:
            raise ValueError(
                f"{option('pixels')} gives a range only with {option('pixels_per_metre')}; add it"
            )
        self._filled: dict[str, Mask] = {}
        """The cameras that were given a value, by the words for it."""
        self._defaulted: dict[str, Mask] = {}
        """The cameras that took a default, by field."""
        self._empty: dict[str, Mask] = {}
        self._unset: dict[str, Mask] = {}
        """The cameras that are left with an optional field's default."""
        self._is_wide: Mask = np.empty(0, dtype=bool)
        """The cameras to which a default angle has given a wide vertical view."""
        self.pixels: Floats | None = None
        """Each row's, once they have limited its range."""

    @property
    def given(self) -> list[str]:
        return list(self._given | self._override)

    def read(self, columns: Columns) -> dict[str, Floats]:
        """The fields of `Cameras` but x, y and id. Bad rows are left with `columns`."""
        values = {name: self._column(columns, name) for name in RULES if name in _RULES}
        plausible.check(columns, values)
        own_fov, own_heading = ~np.isnan(values["fov"]), values["heading"].copy()
        for name in values:
            self._fill(columns, name, values[name])
        if "heading" in self._override:
            columns.arcs, columns.several = {}, {}
        plausible.apply_arcs(columns, values, own_fov)
        values["fov"][:] = self._override.get("fov", values["fov"])
        if "fov" in self._given:
            self._empty["fov"][list(columns.arcs)] = False
        self._default(values, "fov")
        if self._density is not None:
            self._range_from_pixels(columns, values, self._density)
        self._angles_from_tilt(columns, values)
        is_dim = np.isnan(values["range"]) & np.isfinite(values["night_range"])
        if (is_dim := is_dim & (values["night_range"] > 0)).any():
            values["range"][is_dim] = values["night_range"][is_dim]
            columns.assume(
                f"A camera with no range sees by day as at night; give {option('range')}"
            )
        rated = {name: self._filled_column(columns, name) for name in electrical.RULES}
        electrical.derive(columns, values, rated, self._override)
        for name in DEFAULTS:
            self._default(values, name)
        is_guessed = self._defaulted["min_angle"] | self._defaulted["max_angle"]
        self._is_wide = is_guessed & (values["max_angle"] - values["min_angle"] > _WIDE_VIEW)
        for name in OPTIONAL:
            self._unset[name] = np.isnan(values[name])
            values[name][self._unset[name]] = OPTIONAL[name]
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
        account.note_doubts(columns, self.given)
        sound = ~columns.bad()
        unset = {name: rows & sound for name, rows in self._unset.items()}
        electrical.note_doubts(columns, unset, self.given)

    def notes(self, kept: Mask) -> list[str]:
        def line(title: str, fills: Mapping[str, Mask]) -> list[str]:
            parts = [
                text
                + ("" if rows[kept].all() else f" ({counted(int(rows[kept].sum()), 'camera')})")
                for text, rows in fills.items()
                if rows[kept].any()
            ]
            return [f"{title}: {', '.join(parts)}"] * bool(parts)

        def defaults(title: str, names: Iterable[str]) -> list[str]:
            return line(title, {f"{n} {DEFAULTS[n]:g}": self._defaulted[n] for n in names})

        notes = line("Filled in", self._filled)
        is_wide = self._is_wide[kept].any()
        used = [name for name, rows in self._defaulted.items() if rows[kept].any()]
        kind = Assumption if {*used} & {*_OF_THE_CAMERA} else str
        notes += map(
            kind, defaults("Defaults used", (n for n in used if not is_wide or n not in _ANGLES))
        )
        if is_wide:
            (angles,) = defaults("Defaults used", _ANGLES)
            notes.append(
                WeakInput(
                    "a vertical view of up to 120 degrees is far wider than a trail camera's; give "
                    f"{option('vertical_fov')} and {option('tilt')}, or both angles. {angles}"
                )
            )
        if self._override:
            values = ", ".join(f"{name} {value:g}" for name, value in self._override.items())
            notes.append(Caution(f"every camera is taken to have {values}, whatever the file says"))
        return notes

    def _column(self, columns: Columns, name: str) -> Floats:
        values, self._empty[name] = read_numbers(columns, name)
        test, cure = _RULES[name]
        for at in np.flatnonzero(~np.isnan(values) & ~test(values)).tolist():
            columns.fault([at], f"{name} {values[at]:g} is out of bounds; {cure}")
            values[at] = np.nan
        return values

    def _fill(
        self, columns: Columns, name: str, values: Floats, needed: Mask | bool = True
    ) -> Floats:
        """Only the cells that are `needed` count as empty."""
        if name in self._override:
            values[:], self._empty[name][:] = self._override[name], False
        if name in self._given:
            empty = self._empty[name] = self._empty[name] & needed
            values[empty] = self._given[name]
            self._filled[f"{name} {self._given[name]:g}"] = empty
            if not empty.any():
                why = "it fills empty cells, and there are none"
                why = why if np.any(needed) else "every camera has both its angles"
                note = Unused(
                    f"{option(name)} changes nothing: {why}; {option('override')} replaces what "
                    "the file says"
                )
                note.keyword = name
                columns.table.notes.append(note)
        return values

    def _filled_column(self, columns: Columns, name: str, needed: Mask | bool = True) -> Floats:
        return self._fill(columns, name, self._column(columns, name), needed)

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
        """A tilt and a vertical fov give the angles that are missing. Either may override them."""
        if _TILT.isdisjoint({*columns.found, *self.given}):
            return
        lowest, highest = (values[name] for name in _ANGLES)
        needed = np.isnan(lowest) | np.isnan(highest)
        down = -self._filled_column(columns, "tilt", needed)
        view = self._filled_column(columns, "vertical_fov", needed)
        if not _TILT.isdisjoint(self._override):  # the half that is not overridden stays as it is
            if "tilt" not in self._override:
                down = np.where(needed, down, (lowest + highest) / 2)
            if "vertical_fov" not in self._override:
                view = np.where(needed, view, highest - lowest)
            needed = np.ones_like(needed)
            for name in {*_ANGLES} - self._override.keys():
                values[name][~np.isnan(view)] = np.nan
        if (needed & np.isnan(view) & ~np.isnan(down)).any():
            if "tilt" in self._override:
                raise ValueError(
                    f"{option('override')} tilt gives no angles without a vertical view; give "
                    f"{option('vertical_fov')} too"
                )
            columns.assume(f"Tilt is not used; with {option('vertical_fov')} it gives the angles")
        # Without a tilt, one angle that is known fixes the other.
        down = np.where(np.isnan(down), np.fmax(lowest + view / 2, highest - view / 2), down)
        if (is_level := needed & np.isnan(down) & ~np.isnan(view)).any():
            down[is_level] = 0
            columns.assume(
                f"A camera with a vertical_fov and no tilt is taken as level; give {option('tilt')}"
            )
        for name, angles in zip(_ANGLES, (down - view / 2, down + view / 2), strict=True):
            used = np.isnan(values[name]) & ~np.isnan(angles)
            values[name][used] = np.clip(angles[used], -90, 90)
            self._filled[f"{name} from the tilt"] = used


def _hint(columns: Columns, field: str) -> str:
    for name, _ in account.suspects(columns, field):
        return f"; if the column {quoted(name)} holds it, give {column_option(field, name)}"
    return ""


def checked(name: str, given: float | str, typed: str = "") -> float:
    """One value of a field, written as in a cell. An error calls it `typed`, or by its option."""
    typed = typed or option(name, given)
    try:
        value = parse_value(name, given)
    except ValueError as error:
        raise ValueError(f"{typed} {error}") from None
    test, cure = _RULES[name]
    if not test(np.array(value)):
        raise ValueError(f"{typed} is out of bounds; {cure}")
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
