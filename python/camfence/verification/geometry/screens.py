"""Obstacles on terrain: where a camera may stand, and which stretches of sight lines they hold."""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache

import numpy as np
import shapely

from camfence._arrays import Floats, Ints, frozen
from camfence._tolerances import VERIFIER_SIGHT_SLACK as SLACK
from camfence.model.obstacles import Obstacles


@lru_cache(maxsize=64)
def circles(error: float, step: float) -> Floats:
    """Places round the origin at most `step` apart, from the rim of an error in to the middle."""
    found = []
    for radius in np.linspace(error, 0, int(np.ceil(error / step)), endpoint=False):
        count = max(4 * int(np.ceil(np.pi * radius / 2 / step)), 16)
        turn = np.arange(count) * 2 * np.pi / count
        found.append(radius * np.column_stack([np.cos(turn), np.sin(turn)]))
    return frozen(np.vstack([*found, np.zeros(2)]))


class Screens:
    """The obstacles round one camera, each joined with all that are as high."""

    def __init__(self, near: Obstacles) -> None:
        parts, source = near._parts
        self._parts, self._tops = parts, near.height[source]
        self._layers = []
        wide = shapely.get_dimensions(parts) == 2
        for top in np.unique(self._tops[self._tops > 0])[::-1]:
            high = self._tops >= top
            # Shrunk after joining: a line may graze a face, but not pass between two that abut.
            body = shapely.union_all(parts[high & wide]).buffer(-SLACK, join_style="mitre")
            walls = shapely.line_merge(shapely.union_all(parts[high & ~wide]))
            shapely.prepare([body, walls])
            self._layers.append((float(top), body, walls))

    def outdoors(self, places: Floats, height: float) -> Floats:
        """The places that are in no obstacle higher than a lens."""
        tall = self._parts[self._tops > height, None]
        return np.compress(~shapely.dwithin(tall, shapely.points(places), SLACK).any(0), places, 0)

    def stretches(self, eye: Floats, points: Floats) -> Iterator[tuple[float, Ints, Floats]]:
        """A top, the lines from `eye` that pass under or over it, and between which fractions.

        Where the top is infinite the fractions are left out.
        """
        if not self._layers or not len(points):
            return
        lines = np.asarray(shapely.linestrings(np.stack(np.broadcast_arrays(eye, points), axis=1)))
        for top, body, walls in self._layers:
            for shape, meets in ((body, shapely.intersects), (walls, shapely.crosses)):
                which = np.flatnonzero(meets(shape, lines))
                if not len(which):
                    continue
                if top == np.inf:
                    lines[which] = None
                    yield top, which, np.empty((2, 0))
                    continue
                within = shapely.intersection(lines[which], shape)
                cuts, line = shapely.get_parts(within, return_index=True)
                corners, cut = shapely.get_coordinates(cuts, return_index=True)
                if not len(cut):
                    continue
                whole = np.hypot(*(points[which[line[cut]]] - eye).T)
                along = np.hypot(*(corners - eye).T) / np.maximum(whole, SLACK)
                first = np.flatnonzero(np.diff(cut, prepend=-1))
                ends = [end.reduceat(along, first) for end in (np.minimum, np.maximum)]
                yield top, which[line[cut[first]]], np.array(ends)
