"""Footprints on flat ground: annular sectors, as polygons that just contain them."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import shapely

from camfence._arrays import Floats, Ints, Shapes, ragged
from camfence._tolerances import (
    VERIFIER_ANGLE,
    VERIFIER_DEPTH,
    VERIFIER_LEAST_MARGIN,
    VERIFIER_LEVEL,
)
from camfence._tolerances import VERIFIER_MARGIN as MARGIN

if TYPE_CHECKING:
    from camfence.model.cameras import Cameras
    from camfence.model.target import Target


def radii(cameras: Cameras, target: Target) -> tuple[Floats, Floats]:
    """The nearest and furthest distance at which a face is seen. Nearest > furthest: at none."""
    drop = cameras.height - target.height
    near, far = np.zeros(len(cameras)), np.minimum(cameras.range, cameras.night_range)
    # Each limit of the model has the form distance * slope <= rise.
    for slope, rise in (
        (np.tan(np.radians(cameras.min_angle)), drop),
        (-np.tan(np.radians(cameras.max_angle)), -drop - target.face),
    ):
        with np.errstate(all="ignore"):
            limit = rise / slope
        near = np.where(slope < 0, np.maximum(near, limit), near)
        far = np.where(slope > 0, np.minimum(far, limit), far)
        far[(slope == 0) & (rise < -VERIFIER_LEVEL)] = -1
    return np.where(near <= far + VERIFIER_DEPTH, np.minimum(near, far), np.inf), np.maximum(far, 0)


def boxes(x: Floats, y: Floats, heading: Floats, half: Floats, far: Floats) -> Floats:
    """West, south, east and north of each sector with its apex. Angles are in radians."""
    sides = []
    for bearing, at, sign in ((1.5, x, -1), (1, y, -1), (0.5, x, 1), (0, y, 1)):
        off = np.abs((heading - bearing * np.pi + np.pi) % (2 * np.pi) - np.pi)
        sides.append(at + sign * (far * np.cos(np.clip(off - half, 0, np.pi / 2)) + 0.01))
    return np.column_stack(sides)


def polygons(table: Floats, sag: float) -> Shapes:
    """Grown sectors, from rows of x, y, heading, half the fov, near and far."""
    half, near = table[:, 3], table[:, 4]
    whole = half >= np.pi
    flare = np.arcsin(MARGIN / np.maximum(near - MARGIN, MARGIN))
    # Offset sides would cross at an apex, or behind a camera that sees nearly all round.
    odd = ~whole & ((near < 0.02) | (half + flare > np.pi - VERIFIER_ANGLE))
    plain = ~whole & ~odd
    shapes = np.empty(len(table), dtype=object)
    if whole.any():
        shapes[whole] = _annuli(table[whole], MARGIN, sag)
    if plain.any():
        shapes[plain] = _sectors(table[plain], MARGIN, sag)
    if odd.any():
        bare = _sectors(table[odd], 0, sag)
        shapes[odd] = shapely.buffer(bare, MARGIN, quad_segs=4)
    return shapes


def eroded(row: Floats, error: float, sag: float) -> Shapes:
    """A sector round the origin with no margin, then the bands along its sides that `error` takes.

    The row's radii allow for the error already.
    """
    table = np.array([[0, 0, *row[2:]]])
    heading, half, _, far = row[2:]
    if half >= np.pi:
        return _annuli(table, 0, sag)
    shapes = [_sectors(table, 0, sag)[0]]
    for bearing in (heading - half, heading + half) if error else ():
        ahead = np.array([np.sin(bearing), np.cos(bearing)])
        tip, aside = (far + 1) * ahead, error * ahead[::-1] * [1, -1]
        shapes.append(shapely.Polygon([aside, tip + aside, tip - aside, -aside]))
    return np.array(shapes)


def _steps(sweep: Floats, radius: Floats, sag: float) -> Ints:
    step = np.minimum(2 * np.arccos(radius / (radius + sag)), np.pi / 8)
    return np.array(np.maximum(np.ceil(sweep / step), 1), dtype=np.int64)


def _rings(table: Floats, row: Ints, turn: Floats, radius: Floats) -> Shapes:
    bearing = table[row, 2] + turn
    x, y = table[row, 0] + radius * np.sin(bearing), table[row, 1] + radius * np.cos(bearing)
    return np.asarray(shapely.linearrings(x, y, indices=row))


def _sectors(table: Floats, margin: float, sag: float) -> Shapes:
    """The far arc is drawn with tangents and the near arc with chords, so both err outwards."""
    half, near, far = (
        table[:, 3],
        table[:, 4] - margin,
        table[:, 5] + max(margin, VERIFIER_LEAST_MARGIN),
    )
    far_half = half + np.arcsin(margin / far)
    near_half = half + np.arcsin(margin / near) if margin else half
    outer, inner = _steps(2 * far_half, far, sag), _steps(2 * near_half, near, sag)
    row, at = ragged(outer + inner + 3)
    count = outer[row]
    on_far = at < count + 2
    turn = np.where(
        on_far,
        far_half[row] * (2 * np.clip((at - 0.5) / count, 0, 1) - 1),
        near_half[row] * (1 - 2 * (at - count - 2) / inner[row]),
    )
    radius = np.where(on_far, far[row], near[row])
    radius *= np.where((at > 0) & (at <= count), (1 / np.cos(far_half / outer))[row], 1)
    return np.asarray(shapely.polygons(_rings(table, row, turn, radius)))


def _annuli(table: Floats, margin: float, sag: float) -> Shapes:
    def circles(rows: Floats, radius: Floats, outside: bool) -> Shapes:
        count = _steps(np.full(len(rows), 2 * np.pi), radius, sag)
        row, at = ragged(count)
        corner = radius / np.cos(np.pi / count) if outside else radius
        return _rings(rows, row, 2 * np.pi * at / count[row], corner[row])

    holes = np.full((len(table), 1), None)
    holed = table[:, 4] > 2 * margin
    if holed.any():
        holes[holed, 0] = circles(table[holed], table[holed, 4] - margin, False)
    return np.asarray(
        shapely.polygons(
            circles(table, table[:, 5] + max(margin, VERIFIER_LEAST_MARGIN), True), holes
        )
    )
