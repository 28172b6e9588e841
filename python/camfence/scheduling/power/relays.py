"""Relays, at prices that learn which cameras ended the last one. The core's relay.cpp runs each."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from camfence import _core
from camfence._arrays import Floats, Indices
from camfence.coverage.piece_graph import PieceGraph
from camfence.scheduling.packing import flows

_PRICE, _BOTTLENECK_PRICE = 2.0, 8.0
"""What a camera costs at first. A barrier should not take two of the bottleneck at once."""
_RISE = 1.5
"""The factor on the price of a camera that was in the way of a longer relay."""
_NOISE = 0.3
"""Each relay but the first varies each price by up to this share, and so breaks ties otherwise."""
_MOST_RELAYS, _MOST_LINKS = 32, 4_000_000
"""No relay starts after so many, or once they have looked at so many links."""


def relays(
    piece_graph: PieceGraph, ledger: _core.Ledger, k: int, bottleneck: Indices
) -> Iterator[_core.Timeline]:
    endurances = ledger.endurances().clip(min=0)
    count, links = len(endurances), 0
    searches, random = piece_graph.searches(count), np.random.default_rng(0)
    prices = np.full(count, _PRICE)
    prices[bottleneck] = _BOTTLENECK_PRICE
    for nth in range(_MOST_RELAYS):
        timeline = _core.Timeline(ledger, k)
        links += timeline.relay(searches, prices * (1 + _NOISE * random.random(count) * (nth > 0)))
        yield timeline
        if links > _MOST_LINKS:
            return
        prices[_spent_cut(piece_graph, endurances, timeline.ledger())] *= _RISE


def _spent_cut(piece_graph: PieceGraph, endurances: Floats, after: _core.Ledger) -> Indices:
    """The cut with the fewest cameras that can still serve, and then the least that it had."""
    finite = np.where(endurances < np.inf, endurances, 0)
    shares = finite / (finite.max() or 1) / len(finite)
    capacities = np.where(after.can_serve(), 1.0, shares)
    return piece_graph.owner[flows.min_cut(piece_graph, capacities, 1)[1]]
