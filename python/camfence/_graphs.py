"""Graphs in the form that SciPy's searches take."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from camfence._arrays import Floats, Ints

if TYPE_CHECKING:
    from scipy.sparse import csr_array


def arcs(count: int, tails: Ints, heads: Ints, weights: Floats | None = None) -> csr_array:
    """The indices are 32 bits wide, since the searches take no others before SciPy 1.15."""
    from scipy.sparse import csr_array

    places = tails.astype(np.int32, copy=False), heads.astype(np.int32, copy=False)
    weights = np.ones(len(tails)) if weights is None else weights
    return csr_array((weights, places), shape=(count, count))


def components(count: int, links: Ints) -> Ints:
    """The connected component of each node, numbered from 0. A link is a row of two nodes."""
    from scipy.sparse.csgraph import connected_components

    if not count:
        return np.empty(0, dtype=np.int32)
    return connected_components(arcs(count, links[:, 0], links[:, 1]), directed=False)[1]
