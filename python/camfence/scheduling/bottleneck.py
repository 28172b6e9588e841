"""What new batteries in a bottleneck would be worth."""

from __future__ import annotations

import math

from camfence.coverage.network import Network
from camfence.scheduling.packing.flows import min_cut
from camfence.scheduling.plan import Schedule


def bound_past_bottleneck(network: Network, plan: Schedule) -> float:
    """No schedule outlasts this, however large the batteries of the plan's bottleneck are.

    Where another cut is as tight, it is the bound that the plan has already.
    """
    lifetimes = network.cameras._endurance.copy()
    lifetimes[plan.bottleneck] = math.inf
    return min_cut(network._piece_graph, lifetimes, plan.k)[0]
