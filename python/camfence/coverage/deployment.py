"""Random deployments of cameras."""

from __future__ import annotations

import numbers
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from camfence import _core
from camfence._arrays import Floats, floats, whole
from camfence.footprints.aims import Aims
from camfence.footprints.ground import Ground
from camfence.footprints.sectors import Sectors
from camfence.model.boundary import boundary
from camfence.model.cameras import DEFAULTS, RULES, Cameras
from camfence.model.sites import Ring, Site, Strip
from camfence.model.target import Target

Spread = float | tuple[float, float] | Callable[[Floats, Floats], ArrayLike]
"""One value for all, a uniform range, or a function of the cameras' x and y."""


class NotConnectedError(ValueError):
    """No draw of `deploy(..., connected=True)` was connected."""


def deploy(
    site: Site,
    count: int,
    *,
    seed: int | np.random.SeedSequence | np.random.Generator | None = 0,
    height: Spread = (4, 8),
    heading: Spread = (0, 360),
    fov: Spread = DEFAULTS["fov"],
    range: Spread = DEFAULTS["range"],
    min_angle: Spread = DEFAULTS["min_angle"],
    max_angle: Spread = DEFAULTS["max_angle"],
    lifetime: Spread = DEFAULTS["lifetime"],
    position_error: Spread = 0.0,
    heading_error: Spread = 0.0,
    trigger: Spread = 0.0,
    night_range: Spread = np.inf,
    night_power: Spread = 1.0,
    solar: Spread = 0.0,
    target: Target | None = None,
    connected: bool = False,
    max_draws: int = 100,
) -> Cameras:
    """Scatter cameras uniformly over a site. The same seed gives the same cameras.

    Each field is a number, a (low, high) pair to draw from uniformly, or a function of x and y,
    such as an irregular ceiling for `height`. A pair of ints for `lifetime` draws whole numbers,
    both ends included. Changing one field leaves the others' draws as they were.

    With `connected`, the cameras are drawn again, up to `max_draws` times, until their unclipped
    footprints for `target` on flat ground form one connected whole, errors, triggers and night
    aside.
    """
    if not isinstance(site, Strip | Ring):
        raise TypeError(f"site is a {type(site).__name__}; give a Strip or a Ring")
    count, draws_left = whole("count", count, 0), whole("max_draws", max_draws, 1)
    if isinstance(seed, numbers.Real | str):
        seed = whole("seed", seed, 0)
    random, triangles = np.random.default_rng(seed), _triangles(site)
    spreads = {
        "height": height,
        "heading": heading,
        "fov": fov,
        "range": range,
        "min_angle": min_angle,
        "max_angle": max_angle,
        "lifetime": lifetime,
    }
    while draws_left:
        draws_left -= 1
        x, y = _scatter(triangles, count, random)
        fields: dict[str, Any] = {
            name: _draw(name, spread, x, y, random.random(count))
            for name, spread in spreads.items()
        }
        cameras = Cameras(x=x, y=y, **fields)
        if not connected or _is_connected(cameras, target or Target()):
            errors = {"position_error": position_error, "heading_error": heading_error}
            # They are drawn last, and only if need be, so that they move no other draw.
            seasonal = {"night_range": night_range, "night_power": night_power, "solar": solar}
            optional = {**errors, "trigger": trigger, **seasonal}
            drawn = np.flatnonzero([not callable(v) and np.ndim(v) for v in optional.values()])
            chances = np.zeros((len(optional), count))
            rows = max(drawn[-1] + 1, len(errors)) if len(drawn) else 0
            chances[:rows] = random.random((rows, count))
            for (name, spread), chance in zip(optional.items(), chances, strict=True):
                fields[name] = _draw(name, spread, x, y, chance)
            return Cameras(x=x, y=y, **fields)
    raise NotConnectedError(
        f"none of {max_draws} draws of {count} cameras was connected; "
        "use more cameras, larger footprints or a higher max_draws"
    )


def _triangles(site: Site) -> Floats:
    import shapely

    parts = shapely.get_parts(shapely.constrained_delaunay_triangles(site.polygon))
    return shapely.get_coordinates(shapely.normalize(parts)).reshape(-1, 4, 2)[:, :3]


def _scatter(triangles: Floats, count: int, random: np.random.Generator) -> tuple[Floats, Floats]:
    corner = triangles[:, 0]
    one, other = triangles[:, 1] - corner, triangles[:, 2] - corner
    area = np.abs(one[:, 0] * other[:, 1] - one[:, 1] * other[:, 0])
    which = random.choice(len(area), count, p=area / area.sum())
    u, v = random.random((2, count))
    u, v = np.where(u + v > 1, (1 - u, 1 - v), (u, v))
    x, y = (corner[which, axis] + u * one[which, axis] + v * other[which, axis] for axis in (0, 1))
    return x, y


def _draw(name: str, spread: Spread, x: Floats, y: Floats, chance: Floats) -> ArrayLike:
    if callable(spread):
        return spread(x.copy(), y.copy())
    values = floats(name, spread)
    if values.ndim == 0:
        return values
    if values.shape != (2,) or not np.isfinite(values).all() or values[0] > values[1]:
        raise ValueError(
            f"{name} is {spread!r}; give a number, a finite (low, high) pair, "
            "or a function of x and y"
        )
    test, cure = RULES[name]
    if not test(values).all():
        raise ValueError(f"{name} is {spread!r}; {cure}")
    low, high = values.tolist()
    if name == "lifetime" and np.asarray(spread).dtype.kind in "iu":
        drawn: Floats = np.floor(low + chance * (high + 1 - low)).clip(max=high)
    else:
        drawn = low + chance * (high - low)
    return drawn


def _is_connected(cameras: Cameras, target: Target) -> bool:
    if len(cameras) < 2:
        return True
    margin = cameras.range.max() + 1
    west, east = cameras.x.min() - margin, cameras.x.max() + margin
    south, north = cameras.y.min() - margin, cameras.y.max() + margin
    field = Strip([(west, north), (east, north)], [(west, south), (east, south)])
    owner, links, *_ = Sectors(Ground(field, target), Aims.of(cameras)).overlaps(
        boundary(field), ring=False
    )
    one = np.zeros(1, dtype=np.int32)
    return len(owner) == len(cameras) == _core.Graph(len(cameras), links, one, one).connected()
