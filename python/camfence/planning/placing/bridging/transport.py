"""A flow of least cost over nodes and the gaps between them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from camfence import _core
from camfence._arrays import Floats, Ints
from camfence._tolerances import OPTIMAL_WITHIN


class Flow(NamedTuple):
    along_gaps: Floats
    """From each gap's first end to its second. It is negative the other way."""
    arrive: Floats
    """Each node's potential: what it costs to bring one more unit to it."""
    leave: Floats
    """The same beyond the node. It is higher where the node is full."""


@dataclass(frozen=True, eq=False)
class Transport:
    """Nodes that carry up to their capacities, and gaps between them that carry any amount."""

    ends: Ints
    """The two nodes of each gap."""
    capacity: Floats
    supply: Floats
    """What enters each node from elsewhere."""
    demand: Floats
    """What leaves it for elsewhere."""

    def cheapest(self, costs: Floats, limit: Floats | None = None) -> Flow | None:
        """None if the supply cannot all reach the demand. A `limit` caps what each gap carries."""
        # Node n is split: flow arrives at n, and leaves from count + n. A gap is an arc each way.
        count, size = len(self.capacity), len(self.ends)
        (a, b), nodes = self.ends.T, np.arange(count)
        given, taken = np.flatnonzero(self.supply), np.flatnonzero(self.demand)
        source, sink, total = 2 * count, 2 * count + 1, float(self.supply.sum())
        tail = np.concatenate([count + a, count + b, nodes, [source] * len(given), count + taken])
        head = np.concatenate([b, a, count + nodes, given, [sink] * len(taken)])
        limit = np.full(size, np.inf) if limit is None else limit
        room = [limit, limit, self.capacity, self.supply[given], self.demand[taken]]
        value, flow, potential = _core.cheapest_flow(
            2 * count + 2,
            tail.astype(np.int32),
            head.astype(np.int32),
            np.concatenate(room),
            np.concatenate([costs, costs, np.zeros(len(tail) - 2 * size)]),
            source,
            sink,
            total,
        )
        if value < total * (1 - OPTIMAL_WITHIN):
            return None
        return Flow(flow[:size] - flow[size : 2 * size], potential[:count], potential[count:source])


def whole_units(amounts: Floats | float, unit: float) -> Floats:
    """How many units hold each amount. An excess that is only rounding takes no unit."""
    units: Floats = np.ceil(np.abs(amounts) / unit * (1 - OPTIMAL_WITHIN))
    return units
