"""How far new cameras stand from the others."""

from __future__ import annotations

import numpy as np
import shapely
from scipy.spatial import KDTree

from camfence._arrays import Floats, Ints, Mask, Shapes, ragged
from camfence._tolerances import SAME_POINT
from camfence.model.cameras import Cameras

_MOST_POINTS = 100_000
"""On one line."""


def posts_of(cameras: Cameras) -> Floats:
    return np.column_stack([cameras.x, cameras.y])


def room_round(posts: Floats, first: int) -> Floats:
    """From each post from `first` on, the distance to the nearest other."""
    if first == len(posts):
        return np.empty(0)
    return np.asarray(KDTree(posts).query(posts[first:], k=[2])[0])[:, 0]


def evenly(spots: Shapes, spacing: float) -> Shapes:
    """The same spots, with each line replaced by points that are `spacing` or more apart on it."""
    is_line = shapely.get_dimensions(spots) == 1
    lines = spots[is_line]
    gaps = np.clip(shapely.length(lines) // spacing, 1, _MOST_POINTS).astype(np.int64)
    line, nth = ragged(gaps + 1)
    points = shapely.line_interpolate_point(lines[line], nth / gaps[line], normalized=True)
    return np.append(spots[~is_line], points)


class Posts:
    """Where cameras stand so far. Spots that are the spacing apart, but for rounding, will do."""

    def __init__(self, spacing: float, standing: Cameras) -> None:
        self._least = max(spacing - SAME_POINT, spacing / 2)
        self._taken = posts_of(standing)
        self._tree: KDTree | None = None

    def add(self, points: Floats) -> None:
        self._taken, self._tree = np.vstack([self._taken, points]), None

    def leave_room_at(self, points: Floats) -> Mask:
        if not (self._least and len(self._taken) and len(points)):
            return np.ones(len(points), dtype=bool)
        self._tree = self._tree or KDTree(self._taken)
        return np.asarray(self._tree.query(points)[0]) >= self._least

    def allow(self, added: Cameras) -> bool:
        points = posts_of(added)
        return bool(self.leave_room_at(points).all()) and not len(self.clashes(points))

    def clashes(self, points: Floats) -> Ints:
        """The pairs of these points that are too close, each with its lower index first."""
        if not self._least or len(points) < 2:
            return np.empty((0, 2), dtype=np.int64)
        pairs: Ints = KDTree(points).query_pairs(self._least, output_type="ndarray")
        return pairs[np.lexsort(pairs.T[::-1])]

    def round(self, post: Floats, points: Floats) -> Mask:
        """The points that a camera on this post would rule out."""
        return np.asarray(np.hypot(*(points - post).T) <= self._least)
