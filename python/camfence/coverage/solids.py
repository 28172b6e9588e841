"""Solid obstacles, contracted out of the graph of pieces.

A solid costs nothing and serves any number of barriers at once, so it is no camera. Instead each
camera that touches one gets a copy of it, as a part of the pieces that touch. Copies of one solid
are linked, and have its ends. The methods then need to know nothing of solids.
"""

from __future__ import annotations

import numpy as np

from camfence._arrays import Indices, Ints, ragged
from camfence._graphs import components
from camfence.footprints.base import MAX_LINKS, Overlaps


def contracted(overlaps: Overlaps, solid_owner: int, *, ring: bool) -> tuple[Overlaps, bool]:
    """The overlaps without the pieces of `solid_owner`, and whether those alone close the site."""
    owner, count = overlaps.aim.astype(np.int64), len(overlaps.aim)
    links, twins = overlaps.links.reshape(-1, 2), overlaps.twins.reshape(-1, 2)
    solid = owner == solid_owner
    seams = twins[solid[twins[:, 0]]]
    if ring:  # two copies of the solids, which swap at the seam: an odd cycle joins the two
        cover = components(
            2 * count, np.vstack([seams + swap for swap in count * np.eye(2, dtype=int)])
        )
        closed = bool((cover[:count] == cover[count:]).any())
    else:
        closed = bool(solid[np.intersect1d(overlaps.start, overlaps.end)].any())

    # The seam may cut a solid in parts. Whoever touches one of them gets a copy of each.
    touches = solid[links].any(axis=1)
    contacts = np.where(solid[links[touches, :1]], links[touches, ::-1], links[touches])
    whole = components(count, seams)
    solids, cameras = np.divmod(
        np.unique(_key(whole[contacts[:, 1]], owner[contacts[:, 0]])), _BASE
    )
    pair, parts = _matches(solids, whole)
    copies = np.sort(_key(parts, cameras[pair]))
    part, camera = np.divmod(copies, _BASE)

    def copy_of(parts: Ints, cameras: Ints) -> Ints:
        return count + np.searchsorted(copies, _key(parts, cameras))

    def with_copies(pieces: Ints) -> Ints:
        return np.concatenate([pieces[~solid[pieces]], count + _matches(pieces, part)[1]])

    joins = np.column_stack([contacts[:, 0], copy_of(contacts[:, 1], owner[contacts[:, 0]])])
    label = components(count + len(copies), joins)
    kept = np.flatnonzero(np.append(~solid, np.ones(len(copies), dtype=bool)))
    node = np.full(len(label), -1, dtype=np.int32)
    _, first, node[kept] = np.unique(label[kept], return_index=True, return_inverse=True)

    later = np.searchsorted(part, part, side="right") - np.arange(len(part)) - 1
    if len(links) + later.sum() > MAX_LINKS:
        raise ValueError(
            f"solid obstacles would join the footprints in more than {MAX_LINKS:,} links; use "
            "fewer cameras, or plan the stretches between long solids apart"
        )
    copy, nth = ragged(later)
    cliques = count + np.column_stack([copy, copy + 1 + nth])
    seam, at_start = _matches(seams[:, 0], part)
    seams = np.column_stack([count + at_start, copy_of(seams[seam, 1], camera[at_start])])
    result = Overlaps(
        np.append(owner, camera)[kept[first]].astype(np.int32),
        _distinct(np.sort(node[np.vstack([links[~touches], cliques])], axis=1)),
        np.unique(node[with_copies(overlaps.start)]),
        np.unique(node[with_copies(overlaps.end)]),
        _distinct(node[np.vstack([twins[~solid[twins[:, 0]]], seams])]),
    )
    return result, closed


_BASE = 2**32


def _key(high: Ints, low: Ints) -> Ints:
    return high.astype(np.int64) * _BASE + low


def _distinct(pairs: Ints) -> Indices:
    keys = np.sort(_key(*pairs.T))
    return np.column_stack(np.divmod(keys[np.diff(keys, prepend=-1) > 0], _BASE)).astype(np.int32)


def _matches(wanted: Ints, values: Ints) -> tuple[Ints, Ints]:
    """Every i and j at which wanted[i] equals values[j]."""
    order = np.argsort(values, kind="stable")
    first, past = (np.searchsorted(values[order], wanted, side) for side in ("left", "right"))
    at, nth = ragged(past - first)
    return at, order[first[at] + nth]
