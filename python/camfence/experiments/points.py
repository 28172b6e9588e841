"""The points of a sweep, and the seeds of their instances."""

from __future__ import annotations

import hashlib
import inspect
import itertools
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from camfence.coverage.deployment import deploy
from camfence.model.cameras import OPTIONAL
from camfence.model.sites import Site
from camfence.model.target import Target

Grid = Mapping[str, Iterable[Any]]
"""Values for some of `deploy`'s parameters. Each combination of them is a point."""

DEFAULTS = {
    name: parameter.default
    for name, parameter in inspect.signature(deploy).parameters.items()
    if name not in ("site", "seed")
}


@dataclass(frozen=True)
class Point:
    settings: dict[str, Any]
    """Every argument of `deploy` but the site and the seed."""
    labels: dict[str, Any]
    """The varied settings, as the table shows them."""
    identity: str
    """The same for two points just when they deploy alike."""

    def seed(self, base: int, instance: int) -> int:
        # Six bytes stay exact in a spreadsheet.
        digest = hashlib.sha256(f"{self.identity} {base} {instance}".encode()).digest()
        return int.from_bytes(digest[:6], "big")


def points_of(site: Site, vary: Grid | Iterable[Grid], fixed: Mapping[str, Any]) -> list[Point]:
    """The distinct points of the grids, in order. Bad settings fail here, before any work."""
    grids = [vary] if isinstance(vary, Mapping) or not isinstance(vary, Iterable) else list(vary)
    if not grids or not all(isinstance(grid, Mapping) for grid in grids):
        raise ValueError(f'vary is {vary!r}; give names and values, as in {{"count": [400, 600]}}')
    names = list(dict.fromkeys(name for grid in grids for name in grid))
    for name in (*names, *fixed):
        if name not in DEFAULTS:
            raise ValueError(
                f"{name!r} is not a deployment parameter; choose from {', '.join(DEFAULTS)}"
            )
    points: dict[str, Point] = {}
    for grid in grids:
        for values in itertools.product(*(_values(name, grid[name]) for name in grid)):
            settings = {**DEFAULTS, **fixed, **dict(zip(grid, values, strict=True))}
            if settings["count"] is inspect.Parameter.empty:
                raise ValueError("the number of cameras is missing; give count, or vary it")
            deploy(site, **{**settings, "connected": False})
            settings["target"] = settings["target"] or Target()
            identity = _identity(site, settings)
            labels = {column_of(name): _label(settings[name]) for name in names}
            points.setdefault(identity, Point(settings, labels, identity))
    return _told_apart(list(points.values()))


def _values(name: str, given: Iterable[Any]) -> list[Any]:
    values = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else []
    if not values:
        raise ValueError(f"vary[{name!r}] is {given!r}; give a list of one value or more")
    return values


def column_of(name: str) -> str:
    return "battery" if name == "lifetime" else name  # "lifetime" is the schedule's


def _label(value: Any) -> Any:
    if callable(value):
        return getattr(value, "__name__", type(value).__name__)
    if isinstance(value, Target):
        speed = f", speed {value.speed:g}" * bool(value.speed)
        return f"height {value.height:g}, face {value.face:g}{speed}"
    plain = np.asarray(value).tolist()
    return f"{plain[0]} to {plain[1]}" if isinstance(plain, list) else plain


def _told_apart(points: list[Point]) -> list[Point]:
    if len({tuple(point.labels.values()) for point in points}) < len(points):
        raise ValueError(
            "two points of the sweep would look alike in the table; "
            "define each function with def, under a name of its own"
        )
    return points


def _identity(site: Site, settings: dict[str, Any]) -> str:
    """A digest of what the settings mean, however they are written, on any machine."""
    probes = deploy(site, 16)
    # Rounding hides the last bits, in which machines' sines differ.
    parts: list[object] = [(side.round(6) + 0.0).tolist() for side in (site.entry, site.exit)]
    for name, value in sorted(settings.items()):
        if name in OPTIONAL:
            if not callable(value) and np.all(np.equal(value, OPTIONAL[name])):
                continue  # stored sweeps without this field keep their seeds
            parts.append(name)
        if callable(value):
            found = np.asarray(value(probes.x.copy(), probes.y.copy()), dtype=float)
            parts.append((found.round(6) + 0.0).tolist())
        elif isinstance(value, Target):
            parts.append(
                [float(value.height), float(value.face), *[value.speed] * bool(value.speed)]
            )
        else:
            array = np.asarray(value)
            whole = name == "lifetime" and array.ndim == 1 and array.dtype.kind in "iu"
            parts.append(array.tolist() if whole else array.astype(float).tolist())
    return hashlib.sha256(repr(parts).encode()).hexdigest()
