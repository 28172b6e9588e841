"""Bringing coordinates into one frame of true metres.

- A CRS that the file states holds. `crs` is for coordinates that state none, and `crs="local"`
  declares them plain metres whatever the file says.
- A datum whose shift PROJ does not know gets a caution, unless it is on the ellipsoid of WGS 84.
- A column `xy_crs` states the CRS of a table's x and y.
- Columns named longitude and latitude are WGS 84, and so is GeoJSON unless its numbers cannot be.
- x and y without a CRS are plain metres. Beside a site or a terrain in a stated projection in
  metres they are taken to be in it, with a note. Otherwise a CRS is asked for.
- With longitude and latitude, headings are from true north. With x and y they are from grid north,
  with a note where the two differ by over a degree. A header such as `heading (true north)` or
  `grid bearing` settles it. Grid north is the y axis, unless the CRS counts south or west.
- Swapped latitude and longitude are refused when a latitude is beyond 90, or when swapping would
  bring far cameras onto the site. Cameras and a site that are both swapped cannot be told.
"""

from __future__ import annotations

import functools
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

from camfence._arrays import Floats
from camfence._host import need
from camfence._messages import Assumption, RiskyAssumption, distance, option, quoted
from camfence._tolerances import FRAME_DISTORTION
from camfence._warnings import ignoring

DEGREES = "EPSG:4326"
LOCAL = "local"
"""Given as a CRS, it says that coordinates are plain metres with no place on the globe."""

STEP_DEGREES = 0.005
"""A straight line in degrees bends when projected; over this step, by a few millimetres."""

_OWN_PROJECTION = "+proj=tmerc +lat_0="
_IN_METRES = " in metres"
_SWITCH = threading.RLock()


def _pyproj() -> Any:
    return need("pyproj", "geo", "a map projection")


def given_crs(crs: object) -> str | None:
    """The caller's CRS as text, checked."""
    if crs is None:
        return None
    text = str(crs).strip()
    if text.lower() == LOCAL:
        return LOCAL
    text = f"EPSG:{text}" if text.isdecimal() else text
    parse(text)
    return text


@contextmanager
def _offline() -> Iterator[None]:
    """Where the host has let PROJ fetch grids, a file's CRS could name one at any address."""
    network = _pyproj().network
    with _SWITCH:
        if was_on := network.is_network_enabled():
            network.set_network_enabled(False)
        try:
            yield
        finally:
            if was_on:
                network.set_network_enabled(True)


def _whole(crs: str) -> Any:
    with _offline(), ignoring(FutureWarning):  # for the old "+init=" spelling
        return _pyproj().CRS.from_user_input(crs)


@functools.lru_cache(maxsize=64)
def parse(crs: str) -> Any:
    """The horizontal part of a CRS."""
    pyproj = _pyproj()
    try:
        found = _whole(crs)
        found = found.to_2d() if len(found.axis_info) > 2 else found
    except pyproj.exceptions.CRSError:
        found = None
    if found is None or not (found.is_geographic or found.is_projected):
        raise ValueError(
            f"{quoted(crs)} is not a known map CRS; give a code such as EPSG:32632, "
            f"or {option('crs', LOCAL)} for plain metres"
        )
    return found


def is_known(crs: str) -> bool:
    try:
        parse(crs)
    except ValueError:
        return False
    return True


def vertical_unit(crs: str) -> float | None:
    """Metres to a unit of height, if the CRS has heights. Depths count as negative."""
    axes = _whole(crs).axis_info[2:]
    return (
        axes[0].unit_conversion_factor * (-1 if axes[0].direction == "down" else 1)
        if axes
        else None
    )


def could_be_degrees(points: Floats) -> bool:
    return bool((np.abs(points) <= (360, 90)).all())


def is_degrees(crs: str | None) -> bool:
    return crs is not None and bool(parse(crs).is_geographic)


def unit(crs: str) -> float:
    """Metres to a unit of a projected CRS."""
    return float(parse(crs).axis_info[0].unit_conversion_factor)


def is_made_here(frame: str) -> bool:
    """Whether camfence made this frame up, so that no file's x and y can be in it."""
    return frame.startswith(_OWN_PROJECTION) or parse(frame).name.endswith(_IN_METRES)


def describe(crs: str | None) -> str:
    if crs is None:
        return "plain metres"
    if crs.startswith(_OWN_PROJECTION):
        return "a local projection"
    return str(parse(crs).name)


@functools.lru_cache(maxsize=64)
def _transformer(source: str, target: str) -> Any:
    pyproj = _pyproj()
    try:
        return pyproj.Transformer.from_crs(parse(source), parse(target), always_xy=True)
    except pyproj.exceptions.ProjError:
        raise ValueError(
            f"{describe(source)} cannot be converted to {describe(target)}; check the CRS"
        ) from None


def convert(points: Floats, source: str, target: str) -> Floats:
    """(n, 2) points, x or longitude first. Those that the target cannot hold become NaN."""
    if source == target or parse(source) == parse(target):
        return points
    # pyproj would take an array of one for a number.
    padded = np.vstack([points, points]) if len(points) == 1 else points
    with _offline():
        moved = np.column_stack(_transformer(source, target).transform(*padded.T))[: len(points)]
    return np.where(np.isfinite(moved), moved, np.nan)


def doubts(name: str, points: Floats, source: str | None, target: str | None) -> list[str]:
    """PROJ converts between datums whose shift it does not know by taking it as none."""
    points = points[np.isfinite(points).all(axis=1)]
    if not source or not target or parse(source) == parse(target) or not len(points):
        return []
    # A datum on the ellipsoid of GPS lies within a few metres of WGS 84.
    old = [
        crs for crs in (source, target) if abs(parse(crs).ellipsoid.semi_major_metre - 6378137) > 1
    ]
    with _offline():
        transformer = _transformer(source, target)
        transformer.transform(*points[0].tolist())
        try:
            way = transformer.get_last_used_operation().description
        except _pyproj().exceptions.ProjError:  # there is only one
            way = transformer.description
    if not old or "ballpark" not in way.lower() or parse(source).datum == parse(target).datum:
        return []
    which = "it" if old[0] == source else "the site"
    return [
        RiskyAssumption(
            f"{name}: the shift of the datum {quoted(parse(old[0]).datum.name)} is unknown here, "
            f"so positions may be hundreds of metres off; export {which} in a CRS with an EPSG code"
        )
    ]


def metres_apart(first: Sequence[float], second: Sequence[float]) -> float:
    """Of two points in degrees."""
    return float(_pyproj().Geod(ellps="WGS84").inv(*first, *second)[2])


def _stepped(degrees: Floats, bearings: Floats | float) -> Floats:
    """The points a metre away on the ground."""
    ones = np.ones(len(degrees) + 1)  # one more, as in `convert`
    lon, lat = np.vstack([degrees, [0, 0]]).T
    aims = np.append(np.broadcast_to(bearings, len(degrees)), 0.0)
    return np.column_stack(_pyproj().Geod(ellps="WGS84").fwd(lon, lat, aims, ones)[:2])[:-1]


def _bearings(steps: Floats) -> Floats:
    return np.asarray(np.degrees(np.arctan2(steps[:, 0], steps[:, 1])) % 360)


def convert_headings(points: Floats, headings: Floats, source: str, target: str) -> Floats:
    """Headings are from true north in degrees of longitude and latitude, else from the y axis."""
    if parse(source) == parse(target):
        return headings
    if is_degrees(source):
        here = convert(points, source, DEGREES)
        ahead, source = _stepped(here, headings), DEGREES
    else:
        turn = np.radians(headings)
        here, ahead = points, points + np.column_stack([np.sin(turn), np.cos(turn)])
    here, ahead = convert(here, source, target), convert(ahead, source, target)
    if not is_degrees(target):
        return _bearings(ahead - here)
    ends = np.vstack([np.hstack([here, ahead]), [0, 0, 0, 0]])
    return np.asarray(_pyproj().Geod(ellps="WGS84").inv(*ends.T)[0][:-1] % 360)


def is_turned(crs: str) -> bool:
    """Whether x or y counts westwards or southwards. A polar grid's axes both point one way."""
    ways = {axis.direction for axis in parse(crs).axis_info}
    return len(ways) > 1 and bool(ways & {"south", "west"})


def grid_north(points: Floats, crs: str) -> Floats:
    """The bearing of a projection's grid north from true north, from -180 to 180."""
    of_y = convert_headings(points, np.zeros(len(points)), crs, DEGREES)
    period = 90 if is_turned(crs) else 360
    return np.asarray((of_y + period / 2) % period - period / 2)


def along_geodesics(line: list[list[float]]) -> list[list[float]]:
    """A line in degrees, with points put in so that it takes the shortest way between its own."""
    points = np.reshape(line, (-1, 2))
    steps = np.abs((np.diff(points, axis=0) + 180) % 360 - 180).max(axis=1) // STEP_DEGREES
    if not steps.any() or steps.sum() > 1e6 or not could_be_degrees(points):
        return line
    geod, dense = _pyproj().Geod(ellps="WGS84"), line[:1]
    for start, end, count in zip(line, line[1:], steps.tolist(), strict=False):
        dense += [*map(list, geod.npts(*start, *end, int(count)) if count else ()), end]
    return dense


def distortion(frame: str, degrees: Floats) -> float:
    """The worst relative error of a distance in `frame`, in any direction, at these points.

    It is measured on the ellipsoid, since Web Mercator reports its scale on a sphere.
    """
    here = convert(degrees, DEGREES, frame)
    axes = [convert(_stepped(degrees, aim), DEGREES, frame) - here for aim in (90.0, 0.0)]
    jacobians = np.stack(axes, axis=2)
    if not np.isfinite(jacobians).all() or (np.linalg.det(jacobians) <= 0).any():
        return np.inf  # a mirrored frame would swap entry and exit
    return float(np.abs(np.linalg.svd(jacobians, compute_uv=False) - 1).max())


def _in_metres(crs: str) -> str:
    """The same projection with metres for its unit, in which a raster stays a grid."""
    found = parse(crs)
    if unit(crs) == 1:
        code = found.to_authority(min_confidence=100)
        return ":".join(code) if code else crs
    whole = found.to_json_dict()
    parts = whole["source_crs"] if found.is_bound else whole  # what is around it shifts the datum
    for axis in parts["coordinate_system"]["axis"]:
        axis["unit"] = "metre"
    parts.pop("id", None)
    parts["name"] += _IN_METRES
    whole["name"] = parts["name"]
    return str(_pyproj().CRS.from_json_dict(whole).to_wkt())


def choose_frame(name: str, points: Floats, source: str, preferred: str | None = None) -> str:
    """The first that is true at `points`: `preferred`, `source`, a projection centred on them."""
    degrees = convert(points, source, DEGREES)
    if not (np.abs(degrees[:, 1]) <= 90).all():
        raise ValueError(f"{name} lies outside {describe(source)}; check the CRS and x and y")
    lon = degrees[0, 0] + (degrees[:, 0] - degrees[0, 0] + 180) % 360 - 180
    west, east, south, north = lon.argmin(), lon.argmax(), *np.sort(degrees[:, 1])[[0, -1]]
    sample = np.vstack([degrees[:: len(degrees) // 500 + 1], degrees[[west, east]]])
    middle = ((lon[west] + lon[east]) / 2 + 180) % 360 - 180
    own = f"{_OWN_PROJECTION}{(south + north) / 2:.4f} +lon_0={middle:.4f} +datum=WGS84 +units=m"
    stated = [_in_metres(crs) for crs in (preferred, source) if crs and not is_degrees(crs)]
    for frame in (*stated, own):
        if (error := distortion(frame, sample)) <= FRAME_DISTORTION:
            return frame
    span = np.radians(lon[east] - lon[west]) * np.cos(np.radians((south + north) / 2)) * 6.371e6
    by = f"by {error:.1%}" if error < 1 else "wholly"
    raise ValueError(
        f"{name} spans {distance(span)} from west to east, so one flat frame would distort "
        f"distances {by}, and the limit is {FRAME_DISTORTION:.1%}; cut it into overlapping "
        "sections under 500 km across, and plan each"
    )


def plain_metres(name: str) -> Assumption:
    return Assumption(
        f"{name} states no CRS and is not in degrees, so it is taken as plain metres; "
        f"{option('crs')} names its CRS, or {LOCAL}"
    )


def unstated_crs(name: str, points: Floats, given: str | None) -> str | None:
    """The CRS of GeoJSON that states none: degrees, unless the numbers cannot be."""
    x, y = np.abs(points[np.isfinite(points).all(axis=1)]).T
    if given == LOCAL:
        return None
    # A few bad positions must not turn all the others into metres.
    if not len(x) or ((x <= 180) & (y <= 90)).mean() > 0.5:
        return given if is_degrees(given) else DEGREES
    if given is None and ((x <= 90) & (y <= 180)).all():
        raise ValueError(
            f"{name} has latitudes beyond 90, so longitude and latitude look swapped; put the "
            f"longitude first, or give {option('crs', LOCAL)} if these are plain metres"
        )
    return given
