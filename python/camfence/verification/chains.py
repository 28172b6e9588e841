"""The quick proof of a barrier: its cameras, in the order listed, form a chain across the site.

Each camera is clipped once, and each pair of neighbours is tested once, however many barriers
share them. Failing proves nothing: the list may be in another order.

On a ring the chain must come back to where it began, having passed due west of a point in the
middle an odd number of times. A spiral does not come back; a loop to one side passes evenly.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from camfence._arrays import Floats, Indices, Mask
from camfence._host import Progress
from camfence.verification.footprints import TOUCH, Footprints, areas, neighbourhoods
from camfence.verification.ground import components
from camfence.verification.sectors import Ints, ragged

_BATCH = 500_000


@dataclass(frozen=True)
class _Contacts:
    """Which pieces meet, for pairs of cameras. A piece is numbered within its camera."""

    pieces: Ints
    """How many each camera has."""
    pair: Ints
    """The sorted keys of pairs, once for each two pieces that meet."""
    lower: Ints
    """The piece of the camera with the lower index."""
    higher: Ints
    at_ends: list[Ints]
    """For the start and the end, the keys of each camera and piece that touch it."""


def proven(footprints: Footprints, barriers: Sequence[Indices], progress: Progress | None) -> Mask:
    """Which barriers are chains."""
    ring = not footprints.ends
    keys: Ints = np.empty(0, dtype=np.int64)
    for cameras, _, after in _batches(barriers, ring):
        keys = _distinct(np.concatenate([keys, pair_keys(cameras, cameras[after])]))
    contacts = _contacts(footprints, keys, progress)
    bearings = _bearings(footprints) if ring else None
    good = np.zeros(len(barriers), dtype=bool)
    for cameras, owner, after in _batches(barriers, ring):
        good[_closed(contacts, cameras, owner, after, bearings)] = True
        if progress:
            progress("checking barriers", int(owner[-1]), len(barriers))
    return good


def pair_keys(first: Ints, second: Ints) -> Ints:
    """One number for each pair, whichever way round it is given."""
    return _key(np.minimum(first, second), np.maximum(first, second))


def _key(high: Ints, low: Ints) -> Ints:
    return high.astype(np.int64) << 32 | low


def _distinct(keys: Ints) -> Ints:
    keys.sort()  # several times faster than the hashing of np.unique
    return np.compress(np.append(True, keys[1:] != keys[:-1]), keys)


def _batches(barriers: Sequence[Indices], ring: bool) -> Iterator[tuple[Ints, Ints, Ints]]:
    """Barriers end to end: cameras, the barrier of each, and the place of the next in its chain."""
    sizes = np.array([len(barrier) for barrier in barriers], dtype=np.int64)
    filled = np.flatnonzero(sizes)
    cuts = np.flatnonzero(np.diff(np.cumsum(sizes[filled]) // _BATCH)) + 1
    for batch in np.split(filled, cuts) if len(filled) else ():
        cameras = np.concatenate([barriers[at] for at in batch])
        after, past = np.arange(1, len(cameras) + 1), np.cumsum(sizes[batch])
        after[past - 1] = past - sizes[batch] if ring else past - 1
        yield cameras, np.repeat(batch, sizes[batch]), after


def _contacts(footprints: Footprints, keys: Ints, progress: Progress | None) -> _Contacts:
    """Work through the site by neighbourhoods, so that few polygons are alive at once."""
    pairs = np.column_stack([keys >> 32, keys & 0xFFFFFFFF])
    counts = np.zeros(len(footprints.useful), dtype=np.int64)
    found: list[Ints] = [np.empty((3, 0), dtype=np.int64)]
    at_ends: list[list[Ints]] = [[keys[:0]] for _ in footprints.ends]
    done = 0
    for group in neighbourhoods(
        footprints.positions[pairs[:, 0]], 2_000 if footprints.rough else 20_000
    ):
        if progress:
            progress("checking links", done, len(keys))
        cameras, local = np.unique(pairs[group], return_inverse=True)
        first, second = local.reshape(-1, 2).T
        pieces, owner = areas(footprints.clipped(cameras))
        count = counts[cameras] = np.bincount(owner, minlength=len(cameras))
        base = np.cumsum(count) - count
        pair, at = ragged(count[first] * count[second])
        lower, higher = np.divmod(at, count[second[pair]])
        one, other = base[first[pair]] + lower, base[second[pair]] + higher
        meet = shapely.intersects(pieces[one], pieces[other])
        found.append(np.array([keys[group[pair]], lower, higher])[:, meet])
        for side, touching in zip(footprints.ends, at_ends, strict=True):
            near = shapely.STRtree(pieces).query(side, "dwithin", TOUCH)
            touching.append(_key(cameras[owner[near]], near - base[owner[near]]))
        done += len(group)
    if progress:
        progress("checking links", done, len(keys))
    table = np.hstack(found)
    pair, lower, higher = table[:, np.argsort(table[0])]
    return _Contacts(counts, pair, lower, higher, [np.concatenate(keys) for keys in at_ends])


def _bearings(footprints: Footprints) -> Floats:
    """Each camera's direction from the middle of a ring; NaN if it may see that far.

    Any other footprint lies within a quarter turn of its camera, so a link turns the short way.
    """
    hole = shapely.Polygon(footprints.site.interiors[0])
    middle = shapely.get_coordinates(shapely.maximum_inscribed_circle(hole))[0]
    east, north = (footprints.positions - middle).T
    return np.where(footprints.reach < np.hypot(east, north), np.arctan2(north, east), np.nan)


def _closed(
    contacts: _Contacts, cameras: Ints, owner: Ints, after: Ints, bearings: Floats | None
) -> Ints:
    """The barriers of one batch whose pieces join up. A node is a piece at a place in a list."""
    count = contacts.pieces[cameras]
    base = np.cumsum(count) - count
    place, piece = ragged(count)
    keys = pair_keys(cameras, cameras[after])
    first = np.searchsorted(contacts.pair, keys)
    here, nth = ragged(np.searchsorted(contacts.pair, keys, side="right") - first)
    there, row = after[here], first[here] + nth
    rising = cameras[here] <= cameras[there]
    one = base[here] + np.where(rising, contacts.lower[row], contacts.higher[row])
    other = base[there] + np.where(rising, contacts.higher[row], contacts.lower[row])
    nodes = len(place)
    if bearings is None:
        label = components(nodes, one, other)
        named = _key(cameras[place], piece)
        at_start, at_end = (np.flatnonzero(np.isin(named, side)) for side in contacts.at_ends)
        return owner[place[at_start[np.isin(label[at_start], label[at_end])]]]
    turn = np.abs(bearings[cameras[here]] - bearings[cameras[there]])
    sure = ~np.isnan(turn)
    # Two copies of the nodes, which swap due west: an odd loop joins a node to its own copy.
    one, other, swap = one[sure], other[sure], nodes * (turn[sure] > np.pi)
    label = components(
        2 * nodes, np.append(one, one + nodes), np.append(other + swap, other + nodes - swap)
    )
    return np.compress(label[:nodes] == label[nodes:], owner[place])
