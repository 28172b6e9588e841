"""Why cameras see nothing of their site."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple, cast

import numpy as np

from camfence._arrays import Indices, Mask
from camfence._tolerances import MAP_SAG
from camfence.coverage.network import Network
from camfence.footprints.kinds import footprints_of
from camfence.model.cameras import Cameras
from camfence.model.mounting import Mount

CAUSES = {
    "indoors": ("indoors", "check the position, or give a height above the roof"),
    "astride": ("astride a wall", "move or turn each to one side"),
    "no_ground": ("off the raster or on a cell without data", "give terrain that covers them"),
    "dark": ("with a night range of 0", "give it a lamp; without one it serves by day alone"),
    "too_high": (
        "too high to see a face within its range and angles",
        "check that heights are metres above the ground, then range and max_angle",
    ),
    "too_low": (
        "too low to see a face within its range and angles",
        "check height, range and min_angle",
    ),
    "far": (
        "too far from the site for its range",
        "check positions, ranges, their units and the CRS",
    ),
    "errors": ("with survey errors larger than its view", "survey them more closely"),
    "slow": (
        "with a view that an intruder can cross before it triggers",
        "check the units of the speed and the trigger, or use a quicker camera",
    ),
    "hidden": ("hidden by obstacles or terrain", "raise or move them"),
    "facing_away": ("facing away from the site, or over it", "check headings, or turn them"),
}
"""Each cause in words, and its cure."""


class Blind(NamedTuple):
    cause: str
    cameras: Indices


def why_blind(network: Network) -> list[Blind]:
    """The blind cameras by cause, the most common first."""
    if not len(rows := network.blind):
        return []
    import shapely

    cameras, mount = network.cameras[rows], network._mounting.mount[rows]
    outer, terrain = network.radii[rows, 1], network.terrain
    high = cameras.height > network.target.height - network.target.face / 2
    reach = outer if terrain is None else cameras._reach
    area = network.site.polygon
    shapely.prepare(area)
    points = np.asarray(shapely.points(cameras.x, cameras.y))
    near = np.asarray(shapely.dwithin(area, points, cast(float, reach)))  # it broadcasts
    tests: dict[str, Mask] = {"indoors": mount == Mount.INDOORS, "astride": mount == Mount.ASTRIDE}
    if terrain is not None:
        # The raster is read only as far as cameras can reach the site.
        tests["no_ground"] = near & np.isnan(terrain.elevation_at(cameras.x, cameras.y))
    tests["dark"] = cameras.night_range == 0
    tests |= {"too_high": (outer == 0) & high, "too_low": (outer == 0) & ~high, "far": ~near}
    left = ~np.any(list(tests.values()), axis=0)
    if network.target.speed and (slow := left & (cameras.trigger > 0)).any():
        quick = replace(network._footprints.aims[rows[slow]], trigger=np.zeros(slow.sum()))
        seen = footprints_of(network._ground, quick).shapes(np.arange(len(quick)), MAP_SAG)
        tests["slow"] = slow.copy()
        tests["slow"][slow] = ~shapely.is_empty(seen)
    cameras = cameras.replace(trigger=0)
    if terrain is not None or network.obstacles is not None:
        tests["hidden"] = _sees_in_the_open(network, cameras, left)
    if (unsure := left & ((cameras.position_error > 0) | (cameras.heading_error > 0))).any():
        exact = cameras.replace(position_error=0, heading_error=0)
        tests["errors"] = _sees_in_the_open(network, exact, unsure)
    tests["facing_away"] = left
    found, unexplained = [], np.ones(len(rows), dtype=bool)
    for cause, test in tests.items():
        if (test & unexplained).any():
            found.append(Blind(cause, rows[test & unexplained]))
        unexplained &= ~test
    return sorted(found, key=lambda blind: -len(blind.cameras))


def _sees_in_the_open(network: Network, cameras: Cameras, tried: Mask) -> Mask:
    sees, rows = tried.copy(), np.flatnonzero(tried)
    if len(rows):
        sees[rows[Network(network.site, cameras[rows], network.target).blind]] = False
    return sees
