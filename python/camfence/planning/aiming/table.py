"""The headings that cameras may choose from, as the core's table of options.

An option is one piece of one heading's footprint. A broken footprint thus counts for less here than
it does in a schedule, and never for more.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import shapely

from camfence import _core
from camfence._arrays import Floats, Indices, Ints, Mask, ragged
from camfence._tolerances import AIM_CLEARANCE
from camfence.coverage.coverage import overlaps_of
from camfence.coverage.network import Network
from camfence.footprints.aims import Aims
from camfence.footprints.base import Overlaps
from camfence.footprints.kinds import footprints_of
from camfence.model.boundary import EXIT
from camfence.model.mounting import Mount, mounting
from camfence.model.sites import Ring
from camfence.planning.aiming.options import pointing

_MOST_OPTIONS = 32
_MOST_PIECES = 6
"""Of one footprint."""
_BATCH_LINKS, _BATCH_CAMERAS = 40_000_000, 2_000
"""The most pairs of neighbouring aims, and the most cameras, that are linked at once."""


def is_hung(network: Network) -> Mask:
    return np.isin(network._mounting.mount, (Mount.WALL, Mount.ASTRIDE))


def aims_at(network: Network, camera: Ints, heading: Floats) -> Aims:
    """These cameras with these headings. Where one hangs on a wall, its heading picks the side."""
    aims = replace(network._footprints.aims[camera], heading=heading)
    hung = is_hung(network)[camera]
    rows = np.flatnonzero(hung & (heading != network.cameras.heading[camera]))
    if not len(rows):
        return aims
    turned = pointing(network.cameras, camera[rows], heading[rows])
    moved, columns = Aims.of(turned, mounting(turned, network.obstacles)), {}
    for name in ("x", "y", "fov", "range", "position_error"):
        columns[name] = getattr(aims, name).copy()
        columns[name][rows] = getattr(moved, name)
    return replace(aims, **columns)


def coverage_of(network: Network, aims: Aims, edges: Floats) -> tuple[Overlaps, bool]:
    """The pieces of aims on a network's ground, and whether solids alone close it."""
    return overlaps_of(footprints_of(network._ground, aims), edges)


@dataclass(frozen=True, eq=False)
class Lineup:
    """The cameras that may matter, in order along a site. The columns are by place in that order.

    On a ring, a camera may stand at both ends, for its pieces on either side of the seam.
    """

    edges: Floats
    camera: Ints
    along: Floats
    may_start: Mask
    may_end: Mask
    is_split: Mask
    reach: Floats
    neighbours: float
    """How many others are within reach of a camera, on average."""

    @classmethod
    def of(cls, network: Network, edges: Floats, across: Ints | None = None) -> Lineup:
        """`across` lists the cameras that keep their headings and alone carry a ring's seam."""
        cameras, reach = network.cameras, reach_of(network)
        points = np.asarray(shapely.points(cameras.x, cameras.y))
        near = shapely.dwithin(network.site.polygon, points, reach.max(initial=0) + 2)
        camera = np.flatnonzero(near & (reach > 0) & (cameras.lifetime > 0))
        side = edges[edges[:, 4] == EXIT]
        exact = shapely.LineString(np.vstack([side[:, :2], side[-1, 2:4]]))
        line: Any = exact.simplify(exact.length / 20_000)
        along = shapely.line_locate_point(line, points[camera])
        may_start, may_end = np.ones((2, len(camera)), dtype=bool)
        is_split = np.zeros(len(camera), dtype=bool)
        if across is not None:
            is_split = np.isin(camera, across)
            along[is_split] = 0
            more = np.ones(is_split.sum(), dtype=bool)
            camera, along = (
                np.append(camera, camera[is_split]),
                np.append(along, more * line.length),
            )
            may_start, may_end = np.append(is_split, ~more), np.append(~may_end, more)
            is_split = may_start | may_end
        elif isinstance(network.site, Ring):
            may_start = along < line.length / 2
            may_end = ~may_start
        order = np.lexsort((may_end, along))
        camera, along, reach = camera[order], along[order], reach[camera[order]]
        sample = slice(None, None, 1 + len(camera) // 50)
        x, y = cameras.x[camera], cameras.y[camera]
        counts = [
            np.count_nonzero(np.hypot(x - x[at], y - y[at]) < reach + reach[at])
            for at in range(len(camera))[sample]
        ]
        crowd = float(np.mean(counts) if counts else 1)
        return cls(
            edges, camera, along, may_start[order], may_end[order], is_split[order], reach, crowd
        )


class Table:
    """The options of a lineup. Each row of `headings` starts with the camera's own; NaN pads it."""

    def __init__(
        self, network: Network, lineup: Lineup, headings: Floats, report: Callable[[int, int], None]
    ) -> None:
        self.core = _core.OptionTable()
        self._network, self._lineup, self._headings = network, lineup, headings
        count, columns = headings.shape
        self.own = np.ones(count, dtype=np.int32)
        """How many options, from the first, have the camera's own heading."""
        self._option = np.full((count, columns, _MOST_PIECES), -1, dtype=np.int8)
        self._column = np.zeros((count, _MOST_OPTIONS), dtype=np.int8)
        self._best = np.zeros((count, columns), dtype=np.int8)
        size = int(np.clip(_BATCH_LINKS / (lineup.neighbours * columns**2), 16, _BATCH_CAMERAS))
        for first in range(0, count, size):
            report(first, count)
            self._add(first, min(first + size, count))

    def at(self, columns: Ints) -> Indices:
        """For one column of each row, the option that is its best piece."""
        return self._best[np.arange(len(columns)), columns].astype(np.int32)

    def headings(self, chosen: Indices) -> Floats:
        rows = np.arange(len(chosen))
        return self._headings[rows, self._column[rows, chosen]]

    def _add(self, first: int, past: int) -> None:
        lineup = self._lineup
        rows = np.append(self._near(first, past), np.arange(first, past))
        place, column = np.nonzero(np.isfinite(self._headings[rows]))
        row = rows[place]
        aims = aims_at(self._network, lineup.camera[row], self._headings[row, column])
        spare = np.where(column > 0, np.minimum(2 * AIM_CLEARANCE, aims.fov / 2), 0)
        found = coverage_of(self._network, replace(aims, fov=aims.fov - spare), lineup.edges)[0]
        row, column, links = row[found.aim], column[found.aim], found.links.ravel()
        start, end = found.start[lineup.may_start[row[found.start]]], found.end
        end = end[lineup.may_end[row[end]]]

        is_usable = ~lineup.is_split[row]
        if isinstance(self._network.site, Ring):  # a piece on the far side of the seam is no use
            is_usable[found.start] = is_usable[found.end] = False
        is_usable[start] = is_usable[end] = True
        order = np.argsort(found.aim, kind="stable")
        nth = np.empty(len(order), dtype=np.int64)
        nth[order] = ragged(np.bincount(found.aim))[1]
        is_usable &= nth < _MOST_PIECES
        nth = nth.clip(max=_MOST_PIECES - 1)

        merit = np.zeros(len(row))
        if nth.any():
            merit += np.bincount(links, minlength=len(row))
            merit[start] += len(aims) / 2
            merit[end] += len(aims) / 2
        new = np.flatnonzero(is_usable & (row >= first))
        counts = self._number(first, past, row[new], column[new], nth[new], merit[new])
        option = np.where(is_usable, self._option[row, column, nth], -1).astype(np.int32)
        self.core.add(counts, row.astype(np.int32), option, links, start, end)

    def _near(self, first: int, past: int) -> Ints:
        """The earlier places whose cameras may meet one of these."""
        cameras, lineup = self._network.cameras, self._lineup
        x, y = (column[lineup.camera[:past]] for column in (cameras.x, cameras.y))
        reach = lineup.reach[:past] + 1
        boxes = np.column_stack([x - reach, y - reach, x + reach, y + reach])
        low, high = boxes[first:, :2].min(axis=0), boxes[first:, 2:].max(axis=0)
        near = np.flatnonzero(((boxes[:first, :2] <= high) & (boxes[:first, 2:] >= low)).all(1))
        tree = shapely.STRtree(np.asarray(shapely.box(*boxes[first:].T)))
        found: Ints = near[np.unique(tree.query(shapely.box(*boxes[near].T))[0])]
        return found

    def _number(
        self, first: int, past: int, row: Ints, column: Ints, nth: Ints, merit: Floats
    ) -> Indices:
        """Make options of these pieces, each heading's best first. Returns each row's count."""
        order = np.lexsort((-merit, column, row))
        row, column, nth, merit = row[order], column[order], nth[order], merit[order]
        is_best = np.diff(row * _MOST_OPTIONS + column, prepend=-1) > 0
        order = np.lexsort((-merit, ~is_best, row))
        kept = np.sort(order[ragged(np.bincount(row - first))[1] < _MOST_OPTIONS - 1])
        row, column, nth, is_best = row[kept], column[kept], nth[kept], is_best[kept]
        own = np.bincount(row[column == 0] - first, minlength=past - first)
        counts = np.bincount(row - first, minlength=past - first)
        option = ragged(counts)[1] + (own == 0)[row - first]  # a blind heading is an option too
        self.own[first:past] = own.clip(min=1)
        self._option[row, column, nth] = option
        self._column[row, option] = column
        self._best[row[is_best], column[is_best]] = option[is_best]
        return np.asarray(counts + (own == 0), dtype=np.int32)


def reach_of(network: Network) -> Floats:
    """How far each camera may see, whichever way it faces."""
    is_astride = network._mounting.mount == Mount.ASTRIDE
    return np.where(is_astride, network.cameras.range, network._footprints.reach)
