"""The ground that no awake camera sees, tile by tile.

A *cell* is a connected part of one tile that is unseen and not solid. Tiles overlap a little, so
that cells on either side of a border overlap too, whatever the rounding. A *region* is a set of
cells joined in that way: an intruder anywhere in it can walk to all of it. When cameras wake or
sleep, only the tiles that they see into are worked out again.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from shapely.geometry.base import BaseGeometry

from camfence._arrays import Floats, Ints, Mask, Shapes
from camfence._tolerances import ON_SIDE, TILE_OVERLAP
from camfence.verification.footprints import OUTWARDS, Footprints, areas, merged

_FEW_CAMERAS = 24
_SMALL = 5_000
"""Up to this many cameras, time goes on changes of shift; past it, on the first shift."""
_TILE_REACHES = 3, 8
"""A tile's side in a small network and in a large one. Small tiles make a change cheap."""


@dataclass(frozen=True)
class FreeSpace:
    """The cells that one set of awake cameras leaves, in order of tile."""

    cells: Shapes
    serial: Ints
    """A cell keeps its number for as long as its tile is unchanged."""
    at_entry: Mask
    at_exit: Mask
    joins: Ints
    """Pairs of cells that overlap."""
    region: Ints

    def spread(self, cells: Mask) -> Mask:
        """The cells in the same regions as these."""
        held = np.zeros(len(cells), dtype=bool)
        held[self.region[cells]] = True
        return held[self.region]

    @property
    def crossing(self) -> Mask:
        """The cells of regions that run from entry to exit."""
        return self.spread(self.at_entry) & self.spread(self.at_exit)


class Tiling:
    """Finds the free space of a site for any awake subset of some cameras."""

    def __init__(self, footprints: Footprints, cameras: Ints, window: Floats | None = None) -> None:
        """A `window` is a box that meets the site. Only the ground within it is tiled."""
        self._footprints = footprints
        ground: BaseGeometry = footprints.site
        if window is not None:
            ground = merged(ground.intersection(shapely.box(*window)))
            cameras = footprints.within(cameras, window)
        self.tiles, self.members = _tile(footprints, ground, cameras[footprints.useful[cameras]])
        """Each tile's part of the site, and the cameras that may see into it."""
        self.borders = shapely.STRtree(self.tiles).query(self.tiles, predicate="intersects").T
        """Pairs of tiles that overlap, both ways round; each tile is paired with itself."""
        self._open = self.tiles.copy()
        solids = shapely.STRtree(footprints.whole_solids)
        for at, tile in enumerate(self.tiles if len(footprints.solids) else ()):
            self._open[at] = merged(tile.difference(merged(solids.geometries[solids.query(tile)])))
        self._member = np.concatenate(self.members)
        self._member_of = np.repeat(np.arange(len(self.tiles)), [len(m) for m in self.members])
        self._awake = np.zeros(len(footprints.useful), dtype=bool)
        self._known = np.zeros(len(self.tiles), dtype=bool)
        none, no = np.empty(0, dtype=np.int64), np.empty(0, dtype=bool)
        self._last = FreeSpace(np.empty(0, dtype=object), none, no, no, none.reshape(0, 2), none)
        self._tile_of: Ints = none
        self._made = 0
        self._is_batched = not footprints.rough and len(cameras) <= _SMALL
        """Whether to make footprints together, which is far cheaper than a tile at a time."""

    def emptiest(self, cameras: int) -> Iterator[Ints]:
        """The emptiest tiles that hold about this many cameras, then twice as many, up to all."""
        crowd = np.array([len(members) for members in self.members])
        # A gap may straddle a border, so each tile brings its neighbours.
        rank = np.full(len(crowd), np.inf)
        density = crowd / shapely.area(self.tiles)
        np.minimum.at(rank, self.borders[:, 0], density[self.borders[:, 1]])
        order = np.argsort(rank, kind="stable")
        load, count = np.cumsum(crowd[order]), 0
        while count < len(order):
            count, cameras = int(np.searchsorted(load, cameras)) + 1, 2 * cameras
            yield order[:count]

    def from_entry(self, cameras: Ints, tiles: Ints, tick: Callable[[int], None]) -> FreeSpace:
        """As `free_space`, but it may skip tiles that no intruder reaches from the entry. `tick` is
        told how many tiles are known.
        """
        wanted = tiles[shapely.dwithin(self._footprints.entry, self.tiles[tiles], ON_SIDE)]
        while True:
            free = self.free_space(cameras, wanted, lambda at, _: tick(int(self._known.sum()) + at))
            left = tiles[~self._known[tiles]]
            reached = shapely.STRtree(free.cells[free.spread(free.at_entry)])
            wanted = left[np.unique(reached.query(self.tiles[left], "intersects")[0])]
            if not len(wanted):
                return free
            # A round takes time in all the known cells, so on a deep site each must add a share.
            count = 0
            while count < len(wanted) < self._known.sum() / 4:
                around = self.borders[np.isin(self.borders[:, 0], wanted), 1]
                count, wanted = len(wanted), np.intersect1d(left, around)

    def free_space(
        self,
        cameras: Ints,
        tiles: Ints | None = None,
        tick: Callable[[int, int], None] | None = None,
    ) -> FreeSpace:
        """The cells with these cameras awake: everywhere, or in `tiles` and those already known."""
        awake = np.zeros_like(self._awake)
        awake[cameras] = True
        known = self._known.copy()
        known[self._member_of[(awake != self._awake)[self._member]]] = False
        wanted = np.flatnonzero(~known) if tiles is None else tiles[~known[tiles]]
        if self._is_batched and (tiles is not None or not self._known.any()):
            # One who asks for all the ground goes on to ask about other shifts.
            is_needed = tiles is None or np.isin(self._member_of, wanted) & awake[self._member]
            self._footprints.whole(np.unique(self._member[is_needed]))
        unseen = np.empty(len(wanted), dtype=object)
        for at, tile in enumerate(wanted):
            if tick:
                tick(at, len(wanted))
            members = self.members[tile]
            unseen[at] = _subtract(
                self._open[tile], self._footprints.whole(members[awake[members]])
            )
        new, source = areas(unseen)

        last, kept = self._last, known[self._tile_of]
        count = int(kept.sum())
        cells = np.concatenate([last.cells[kept], new])
        tile_of = np.concatenate([self._tile_of[kept], wanted[source]])
        first, second = shapely.STRtree(cells).query(new)
        first += count
        apart = (second < first) & (tile_of[first] != tile_of[second])
        pairs = np.column_stack([first, second])[apart]
        shapely.prepare(new)
        pairs = pairs[shapely.intersects(cells[pairs[:, 0]], cells[pairs[:, 1]])]
        shapely.destroy_prepared(new)
        old_pairs = (np.cumsum(kept) - 1)[last.joins[kept[last.joins].all(axis=1)]]

        # In order of tile, regions are numbered alike however this shift was arrived at.
        order = np.argsort(tile_of, kind="stable")
        joins = np.argsort(order)[np.vstack([old_pairs, pairs])]
        entry, exit = self._footprints.entry, self._footprints.exit
        self._last = FreeSpace(
            cells[order],
            np.concatenate([last.serial[kept], self._made + np.arange(len(new))])[order],
            np.concatenate([last.at_entry[kept], shapely.dwithin(entry, new, ON_SIDE)])[order],
            np.concatenate([last.at_exit[kept], shapely.dwithin(exit, new, ON_SIDE)])[order],
            joins,
            components(len(cells), joins[:, 0], joins[:, 1]),
        )
        known[wanted] = True
        self._awake, self._known, self._tile_of = awake, known, tile_of[order]
        self._made += len(new)
        return self._last


def components(count: int, first: Ints, second: Ints) -> Ints:
    """A label for each of `count` nodes, equal where pairs join them."""
    if len(first) <= 200 and count <= 200:  # SciPy takes longer than this to check its input
        label = list(range(count))
        for one, other in zip(first.tolist(), second.tolist(), strict=True):
            while label[one] != one:
                one = label[one]
            while label[other] != other:
                other = label[other]
            label[max(one, other)] = min(one, other)
        for node in range(count):
            label[node] = label[label[node]]
        return np.array(label, dtype=np.int64)
    pairs = coo_array((np.ones(len(first)), (first, second)), shape=(count, count))
    return connected_components(pairs.tocsr(), directed=False)[1]


def _subtract(tile: BaseGeometry, shapes: Shapes) -> BaseGeometry:
    # In a crowd a few footprints cover most of the tile, and most of the others then miss the rest.
    size = 32
    while len(shapes):
        tile = shapely.difference(tile, shapely.union_all(shapes[:size]))
        shapes, size = shapes[size:], 2 * size
        if len(shapes):
            shapely.prepare(tile)
            shapes = shapes[shapely.intersects(tile, shapes)]
    return tile


def _tile(footprints: Footprints, ground: BaseGeometry, cameras: Ints) -> tuple[Shapes, list[Ints]]:
    """Halve the ground until each part holds few cameras or is a few footprints wide."""
    reaches = _TILE_REACHES[len(cameras) > _SMALL]
    side = max(reaches * np.median(footprints.reach[cameras]), 1) if len(cameras) else 0
    tiles, members = [], []
    stack: list[tuple[BaseGeometry, Ints]] = [(ground, cameras)]
    while stack:
        part, near = stack.pop()
        box = np.array(part.bounds)
        near = footprints.within(near, box)
        axis = int(np.argmax(box[2:] - box[:2]))
        reaching = footprints.boxes[near]
        # Halving does not thin out the cameras that see right across a part.
        local = (reaching[:, axis] > box[axis]) | (reaching[:, axis + 2] < box[axis + 2])
        if np.count_nonzero(local) <= _FEW_CAMERAS or box[axis + 2] - box[axis] <= side:
            tiles.append(part)
            members.append(near)
            continue
        middle = (box[axis] + box[axis + 2]) / 2
        for edge, at in ((axis, middle - TILE_OVERLAP), (axis + 2, middle + TILE_OVERLAP)):
            half = box + OUTWARDS
            half[edge] = at
            inside = merged(part.intersection(shapely.box(*half)))
            if not inside.is_empty:
                stack.append((inside, near))
    return np.array(tiles, dtype=object), members
