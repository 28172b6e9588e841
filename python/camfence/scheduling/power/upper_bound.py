"""A time that no schedule outlasts, when sleeping and waking cost battery.

The upper bound takes one handover from each sleeping camera, and leaves out those that cannot then
last the shortest shift. Under standby it also takes a cut, whose cameras must serve in turn, so
that the later ones have drained; they last longest with the weakest first. No schedule need reach
this bound, since one order seldom suits every cut.
"""

from __future__ import annotations

import math

import numpy as np

from camfence._arrays import Indices
from camfence._core import Ledger
from camfence.coverage.piece_graph import PieceGraph
from camfence.scheduling.packing import bound, flows
from camfence.scheduling.problem import usable


def power_bound(piece_graph: PieceGraph, ledger: Ledger, k: int) -> tuple[float, Indices]:
    """An upper bound on the time from the ledger's present, and a bottleneck."""
    left = usable(ledger)
    limit, bottleneck = bound(piece_graph, left, k)
    if not ledger.standby or limit in (0, math.inf):
        return limit, bottleneck

    # The cameras of a cut take turns, and those whose turn comes late lose charge meanwhile.
    if flows.is_exact_on(piece_graph, bottleneck) and piece_graph.is_plain:
        limit = min(limit, ledger.longest_relay(bottleneck, k))
    # That costs a cut of many weak cameras most, and these weights look for one. None is 0, so
    # that the cut lists all its cameras.
    drained = np.maximum(left - ledger.standby * limit / 2, left / 1024)
    cut = np.unique(piece_graph.owner[flows.min_cut(piece_graph, drained, k)[1]])
    if len(cut) and (served := ledger.longest_relay(cut, k)) < limit:
        return served, cut
    return limit, bottleneck
