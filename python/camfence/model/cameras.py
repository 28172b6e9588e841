"""A table of cameras.

A new field is a keyword of `Cameras` and an entry of `RULES`, and of `DEFAULTS` or `OPTIONAL`, in
`model/cameras.py`, with a default in `Cameras._restore` under a new format of pickles. Pickled
schedules hold `Network._signature`, which must not change while the field has its default. Its
column's names go in `io/words/names.py`, and its unit in `io/tables/headers.py`. The camera reader
settles it in `io/cameras/settings.py`, and its flag needs a line of `_FIELD_HELP` in
`io/project/keys.py`.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from camfence._arrays import LIFETIME_CURE, Floats, Mask, floats, frozen, is_lifetime, require
from camfence._stored import Frozen
from camfence.model.credit import Credited, credited

MAX_METRES = 1e9
"""Beyond this a float64 coordinate is too coarse for the geometry's tolerance."""

DEFAULTS = {"fov": 60.0, "range": 30.0, "min_angle": -60.0, "max_angle": 60.0, "lifetime": 1.0}

ERRORS = ("position_error", "heading_error")
"""The fields that allow for a faulty survey. Both are 0 by default."""

SEASONAL = {"night_range": np.inf, "night_power": 1.0, "solar": 0.0}
"""The fields through which night and sun act, and the values at which they do not."""

OPTIONAL = dict.fromkeys((*ERRORS, "trigger"), 0.0) | SEASONAL
"""Fields and their defaults. Files and summaries leave them out while they have those."""

ENERGY = ("lifetime", "night_power", "solar")
"""The fields that describe a camera's battery. All the others shape its footprint."""

RULES: dict[str, tuple[Callable[[Floats], Mask], str]] = {
    "x": (lambda v: np.abs(v) <= MAX_METRES, "give a finite position in metres"),
    "y": (lambda v: np.abs(v) <= MAX_METRES, "give a finite position in metres"),
    "height": (lambda v: (v >= 0) & (v <= MAX_METRES), "give metres above the ground, 0 or more"),
    "heading": (np.isfinite, "give degrees clockwise from north, or a fov of 360"),
    "fov": (lambda v: (v > 0) & (v <= 360), "give degrees above 0 and up to 360"),
    "range": (lambda v: (v > 0) & (v <= 1e6), "give metres above 0 and up to a million"),
    "min_angle": (lambda v: np.abs(v) <= 90, "give degrees from -90 to 90"),
    "max_angle": (lambda v: np.abs(v) <= 90, "give degrees from -90 to 90"),
    "lifetime": (is_lifetime, LIFETIME_CURE),
    "position_error": (lambda v: (v >= 0) & (v <= 1e6), "give metres, from 0 to a million"),
    "heading_error": (lambda v: (v >= 0) & (v <= 180), "give degrees from 0 to 180"),
    "trigger": (lambda v: (v >= 0) & (v <= 3600), "give seconds, from 0 to 3,600"),
    "night_range": (lambda v: v >= 0, "give metres, 0 or more, or inf if the dark is no limit"),
    "night_power": (
        lambda v: (v >= 1e-3) & (v <= 1e3),
        "give a multiple of the draw by day, from 0.001 to 1,000",
    ),
    "solar": (
        lambda v: (v >= 0) & (v <= 1e6),
        "give a multiple of the draw by day, from 0 to a million",
    ),
}
"""Each numeric field, the test that its values must pass, and the cure for one that fails."""


class Cameras(Frozen, Credited):
    """Cameras as read-only columns. Scalars broadcast.

    Lengths are metres and angles degrees. `heading` is clockwise from north, and may be left out
    where `fov` is 360. `min_angle` and `max_angle` bound how steeply a camera looks down on a face.
    `lifetime` is in any one unit, and inf is mains power. Ids are text; by default, the indices.

    A camera truly stands anywhere within `position_error` of its position, and points within
    `heading_error` of its heading. Its footprint is what it sees in every such case. It records
    only somebody who stays in view for `trigger` seconds.

    In the dark it sees no further than `night_range`, and draws `night_power`. Its panel gives
    `solar` in full sun. Those two are multiples of its draw by day, at which it lasts `lifetime`.
    """

    x: Floats
    y: Floats
    height: Floats
    heading: Floats
    fov: Floats
    range: Floats
    min_angle: Floats
    max_angle: Floats
    lifetime: Floats
    position_error: Floats
    heading_error: Floats
    trigger: Floats
    night_range: Floats
    night_power: Floats
    solar: Floats
    _id: NDArray[np.object_] | None

    def __init__(
        self,
        *,
        x: ArrayLike,
        y: ArrayLike,
        height: ArrayLike,
        heading: ArrayLike | None = None,
        fov: ArrayLike = DEFAULTS["fov"],
        range: ArrayLike = DEFAULTS["range"],
        min_angle: ArrayLike = DEFAULTS["min_angle"],
        max_angle: ArrayLike = DEFAULTS["max_angle"],
        lifetime: ArrayLike = DEFAULTS["lifetime"],
        id: Iterable[object] | None = None,
        position_error: ArrayLike = 0.0,
        heading_error: ArrayLike = 0.0,
        trigger: ArrayLike = 0.0,
        night_range: ArrayLike = np.inf,
        night_power: ArrayLike = 1.0,
        solar: ArrayLike = 0.0,
    ) -> None:
        aim = np.nan if heading is None else heading
        optional = position_error, heading_error, trigger, night_range, night_power, solar
        given = (x, y, height, aim, fov, range, min_angle, max_angle, lifetime, *optional)
        columns = {name: floats(name, values) for name, values in zip(RULES, given, strict=True)}
        ids = None if id is None else _ids(id)
        count = _common_length(columns if ids is None else {**columns, "id": ids})
        for name, (test, cure) in RULES.items():
            if name != "heading":
                require(name, columns[name], test(columns[name]), cure)
        columns = {name: np.broadcast_to(values, count) for name, values in columns.items()}

        aim = np.where(
            np.isnan(columns["heading"]) & (columns["fov"] == 360), 0.0, columns["heading"]
        )
        test, cure = RULES["heading"]
        if heading is None and not test(aim).all():
            raise ValueError(f"camera {np.argmin(test(aim))} has no heading; {cure}")
        require("heading", aim, test(aim), cure)
        columns["heading"] = frozen(aim)
        lowest, highest = columns["min_angle"], columns["max_angle"]
        require("min_angle", lowest, lowest <= highest, "it must not be above max_angle")
        vars(self).update(columns, _id=ids)

    @cached_property
    def id(self) -> NDArray[np.object_]:
        """Each camera's name, as an array of str."""
        return _ids(range(len(self))) if self._id is None else self._id

    @property
    def _has_errors(self) -> bool:
        return any(getattr(self, name).any() for name in ERRORS)

    def _has(self, name: str) -> bool:
        """Whether an optional field is other than its default for any camera."""
        column = getattr(self, name)
        return bool((column[: 1 if column.strides == (0,) else None] != OPTIONAL[name]).any())

    @cached_property
    def _reach(self) -> Floats:
        """How far each sees in any light."""
        return np.minimum(self.range, self.night_range) if self._has("night_range") else self.range

    @property
    def _least_reach(self) -> Floats:
        """How far each sees in the worst light in which it sees at all."""
        return np.where(self._reach > 0, self._reach, self.range)

    @cached_property
    def _draw(self) -> Floats:
        """The most that each draws in any light."""
        return np.maximum(self.night_power, 1) if self._has("night_power") else self.night_power

    @cached_property
    def _endurance(self) -> Floats:
        """How long each lasts at that draw, with no sun."""
        return self.lifetime / self._draw if self._has("night_power") else self.lifetime

    def replace(self, **fields: Any) -> Cameras:
        """A copy with some fields changed, as in `cameras.replace(lifetime=5)`."""
        kept: dict[str, Any] = {name: getattr(self, name) for name in RULES}
        cameras = Cameras(**{**kept, **fields})
        if "id" not in fields and self._id is not None:  # checking the ids again would be slow
            _common_length({"x": cameras.x, "id": self._id})
            vars(cameras)["_id"] = self._id
        return credited(cameras, self._credit)

    def _joined(self, later: Cameras, ids: Iterable[object] | None = None) -> Cameras:
        """These cameras and then others. Without `ids` they are numbered afresh."""
        columns = {name: np.append(getattr(self, name), getattr(later, name)) for name in RULES}
        return credited(Cameras(**columns, id=ids), self._credit or later._credit)

    def __len__(self) -> int:
        return len(self.x)

    def __getitem__(self, which: ArrayLike | slice) -> Cameras:
        """The cameras picked by an index, a slice, indices or a mask. They keep their ids."""
        key: Any = which
        picked = np.atleast_1d(np.arange(len(self))[key])
        ids = picked if self._id is None else self._id[picked]
        columns = {name: getattr(self, name)[picked] for name in RULES}
        return credited(Cameras(id=ids, **columns), self._credit)

    def _restore(self, state: dict[str, Any]) -> None:
        count = len(state["x"])
        super()._restore({name: np.broadcast_to(v, count) for name, v in OPTIONAL.items()} | state)

    @property
    def _spans(self) -> str:
        """The main fields in words, each after a comma."""

        def span(name: str) -> str:
            low, high = getattr(self, name).min(), getattr(self, name).max()
            return f", {name} {low:g}" + (f" to {high:g}" if high > low else "")

        shown: tuple[str, ...] = ("height", "fov", "range", "lifetime") if len(self) else ()
        shown += tuple(filter(self._has, OPTIONAL))
        return "".join(map(span, shown))

    def __repr__(self) -> str:
        return f"<Cameras: {len(self):,}{self._spans}>"


def _ids(given: Iterable[object]) -> NDArray[np.object_]:
    names = [given] if isinstance(given, str) else [str(name) for name in given]
    if len(set(names)) < len(names):
        first: dict[str, int] = {}
        for at, name in enumerate(names):
            if first.setdefault(name, at) != at:
                raise ValueError(
                    f"id[{at}] is {name!r}, a duplicate of id[{first[name]}]; "
                    "give each camera its own id"
                )
    return frozen(np.array(names, dtype=object))


def _common_length(columns: dict[str, Any]) -> int:
    first = None
    for name, values in columns.items():
        if values.ndim > 1:
            raise ValueError(f"{name} has shape {values.shape}; give one value per camera")
        if values.ndim == 1:
            first = first or name
            if len(values) != len(columns[first]):
                raise ValueError(
                    f"{name} has length {len(values)} but {first} has length "
                    f"{len(columns[first])}; give one value per camera, or one number for all"
                )
    return len(columns[first]) if first else 1
