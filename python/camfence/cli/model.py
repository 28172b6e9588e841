"""`--new` and `--goal`: the model of camera to add, and how long the site is to be closed.

A field that `--new` leaves out comes from its flag, such as `--position-error`. Failing that, a
survey error, a trigger, a night range or a night power is the worst among the old cameras, and any
other field has its default, which `--strict` refuses for `fov`, `range`, `lifetime` and the angles.
The height has no default. The summary gives the whole model.

Times are converted to the unit of the old lifetimes or of `--time-unit`; from nothing, the model's
lifetime may set it. Where the lifetimes have no unit, a time that has one is refused.
"""

from __future__ import annotations

import math
import os
import shlex
from pathlib import Path
from typing import NamedTuple

import numpy as np

from camfence._arrays import Floats
from camfence._messages import Assumption, Caution, option, renamed
from camfence.cli import inputs
from camfence.cli.flags import same_inputs, words
from camfence.io.cameras import electrical
from camfence.io.cameras.settings import FIELDS, Settings, checked
from camfence.io.cameras.turns import FREE, checked_turn
from camfence.io.project.keys import NEW_MODEL
from camfence.io.project.options import Options
from camfence.io.project.reading import target_from
from camfence.io.project.values import duration, parse_fields, time_in
from camfence.io.tables.columns import Columns
from camfence.io.tables.table import from_records
from camfence.io.tables.values import parse_value
from camfence.model.cameras import DEFAULTS, OPTIONAL, Cameras
from camfence.planning.placing.arguments import checked_spacing

_LENGTHS = ("height", "range", "night_range")
_FIELDS = tuple(name for name in FIELDS if name != "heading")


class Model(NamedTuple):
    fields: dict[str, float]
    pixels: float
    turn: float
    time_unit: str | None
    notes: list[str]


def parse_new(text: str) -> dict[str, str]:
    """The cells of `--new` by field."""
    return parse_fields("new", text, (*_FIELDS, "turn"), NEW_MODEL)


def refuse_overridden_heading(args: Options) -> None:
    if "heading" in args.override:
        why = "would undo the headings that are chosen; leave it out"
        raise ValueError(f"{option('override heading')} {why}")


def parse_spacing(text: str | None) -> float:
    try:
        return 0.0 if text is None else checked_spacing(parse_value("range", text))
    except ValueError:
        raise ValueError(
            f"{option('spacing', text)} is no distance; give metres, 0 or more"
        ) from None


def model_from(args: Options, old: Cameras, time_unit: str | None) -> Model:
    """Read as a row of the camera file would be, so the flags fill what `--new` leaves out."""
    row: dict[str, object] = {}
    turn, override = math.nan, args.override
    with renamed(**{name: f"new {name}" for name in (*_FIELDS, "turn")}):
        for name, text in parse_new(args.new).items():
            if name == "turn":
                turn = checked_turn(text)
            elif name == "lifetime":
                if not len(old) and time_unit is None:
                    time_unit = time_in("lifetime", text)[1] or None
                row[name] = duration("lifetime", text, time_unit)
            else:
                row[name] = checked(name, text)
    for name in row.keys() & override.keys():
        if name != "lifetime" and row[name] != checked(name, override[name]):
            raise ValueError(f"--override {name} would replace --new {name}; leave out one of them")
    flags = {name: getattr(args, name) for name in _FIELDS if name not in row}
    flags = {name: value for name, value in flags.items() if value is not None}
    if row.keys() & {"tilt", "vertical_fov"}:  # the model's own word goes before the flags'
        flags = {name: value for name, value in flags.items() if not name.endswith("_angle")}
    stated = {*row, *flags, *override}
    if "height" not in stated:
        raise ValueError(f"--new has no height; give metres above the ground, as in {NEW_MODEL}")
    notes: list[str] = []
    for name in OPTIONAL:
        is_open = name != "solar" and stated.isdisjoint({name, electrical.SOURCE_OF.get(name)})
        if is_open and old._has(name):
            is_less_worse, own = name == "night_range", getattr(old, name)
            if is_less_worse:  # one that is blind at night could close nothing
                own = np.where(own > 0, own, np.inf)
            row[name] = float(own.min() if is_less_worse else own.max())
            which = "smallest" if is_less_worse else "largest"
            notes.append(f"New cameras take the {which} {name} of the old, {row[name]:g}")
    density = args.pixels_per_metre
    if density is None and "pixels" in row:
        raise ValueError("--new pixels gives a range only with --pixels-per-metre; add it")
    if density is not None and "pixels" not in stated:
        raise ValueError("--pixels-per-metre limits the new cameras too; add pixels=N to --new")
    # With its unit, a length is not taken for a code for unknown.
    row |= {name: f"{row[name]:.17e} m" for name in _LENGTHS if row.get(name, math.inf) != math.inf}
    table = from_records("--new", [{**row, "heading": 0}], "row")
    columns = Columns(table, {name: name for name in row}, ".", flags)
    settings = Settings(flags, density, target_from(args), override)
    columns.time_unit = time_unit
    values = settings.read(columns)
    if time_unit is None and columns.time_unit and len(old):
        raise ValueError(
            "--new gives a lifetime in hours; name the unit of the others with --time-unit"
        )
    time_unit = columns.time_unit
    if columns.faults:
        raise ValueError(f"--new: {'; '.join(columns.faults[0])}")
    for note in (*settings.notes(np.ones(1, dtype=bool)), *table.notes):
        if isinstance(note, Caution):
            notes.append(type(note)(f"for new cameras, {note.reason}"))
        else:
            text = f"For new cameras, {note[0].lower()}{note[1:]}"
            notes.append(Assumption(text) if isinstance(note, Assumption) else text)
    fields = {name: float(column[0]) for name, column in values.items() if name != "heading"}
    pixels = math.nan if settings.pixels is None else float(settings.pixels[0])
    return Model(fields, pixels, turn, time_unit, notes)


def place_command(args: Options, given: inputs.Inputs, goal: float = 0) -> str:
    """The `place` that follows this run, with a typical camera of its file."""
    cameras, pixels = given.network.cameras, given.layout.pixels
    useful = cameras.lifetime > 0
    useful[given.network.blind] = False
    if not useful.any():
        useful[:] = True

    def typical(values: Floats) -> float:
        return float(np.sort(values)[(len(values) - 1) // 2])

    new = {name: typical(getattr(cameras, name)[useful]) for name in ("height", *DEFAULTS)}
    new["lifetime"] = new["lifetime"] or DEFAULTS["lifetime"]
    if args.tilt is None and args.vertical_fov is None and not args.strict:
        for name in ("min_angle", "max_angle"):
            if new[name] == DEFAULTS[name] and getattr(args, name) is None:
                del new[name]
    for name, value in new.items():
        if getattr(args, name) is None and float(f"{value:.6g}") != value:
            new[name] = float(f"{value:.4g}")
    if pixels is not None:
        new["pixels"] = typical(pixels[~np.isnan(pixels)])
    model = ",".join(f"{name}={value:.12g}" for name, value in new.items())
    return _command(args, "place", ["--new", model, *["--goal", f"{goal:.12g}"] * bool(goal)])


def aim_command(args: Options, given: inputs.Inputs) -> str | None:
    """The `aim` that follows this run of `plan`, if some live camera can turn."""
    cameras, layout = given.network.cameras, given.layout
    can_turn = (cameras.fov < 360) & (cameras.lifetime > 0) & (layout.turns_or(FREE) > 0)
    if not can_turn.any() or layout.columns.get("heading") == "":
        return None
    return _command(args, "aim", ["--goal", "0"])


def _command(args: Options, verb: str, own: list[str]) -> str:
    """With this run's flags, and an output that replaces no file."""
    stem, count = f"{Path(args.cameras).stem.lstrip('-')}-{verb.removesuffix('e')}ed", 1
    while os.path.lexists(out := f"{stem}{f'-{count}' * (count > 1)}.csv"):
        count += 1
    shared = *same_inputs(args, args.cameras), *words(args, ("k", "standby", "handover"))
    return shlex.join(["camfence", verb, *shared, *own, "--out", out])
