"""The paper's Algorithm 1: the most camera-disjoint barriers, k at a time.

It follows Stint by Kumar et al. With capacity 1 on every live camera, the flow gives the most
barriers that share no camera. Each lasts as long as its weakest camera, and the longest goes first.
An endless barrier goes last, since nothing can follow it.

For k above 1 the barriers rotate, so that m of lifetime L last m L / k. They are laid end to end
and wrapped into k lanes, and only a barrier that wraps is restarted: k - gcd(m, k) of them.
Barriers of unequal lifetimes rotate in the same way, except that one which outlasts the schedule
stays awake.
"""

from __future__ import annotations

import bisect
import itertools
import math
from fractions import Fraction

import numpy as np

from camfence._arrays import Floats
from camfence.coverage.piece_graph import PieceGraph
from camfence.model.shifts import Shifts
from camfence.scheduling.packing import disjoint_barriers


def robust(piece_graph: PieceGraph, lifetimes: Floats, k: int) -> Shifts:
    barriers = disjoint_barriers(piece_graph, (lifetimes > 0).astype(np.int64))
    lasts = [float(lifetimes[barrier].min()) for barrier in barriers]
    order = sorted(range(len(barriers)), key=lambda at: -lasts[at])
    endless = lasts.count(math.inf)
    # Nothing can follow an endless shift, so the barriers that run out have their turn before it.
    rotating = order[endless:] if endless >= k else order
    shifts = [
        (duration, [rotating[at] for at in awake])
        for duration, awake in rotate([lasts[at] for at in rotating], k)
    ]
    if endless >= k:
        shifts.append((math.inf, order[:k]))
    durations = [duration for duration, _ in shifts]
    return Shifts.of(durations, [barriers[at] for _, awake in shifts for at in awake], k)


def rotate(lasts: list[float], k: int) -> list[tuple[float, list[int]]]:
    """Keep k of the barriers up for as long as possible. `lasts` is in descending order.

    Barriers that outlast the schedule stay awake throughout. The others are laid end to end, and
    the line is wrapped into equal lanes (McNaughton's rule). Only a barrier that wraps restarts:
    k - gcd(m, k) of m equal ones, as in Stint.
    """
    if len(lasts) < k:
        return []
    steady = lasts.count(math.inf)
    exact = [Fraction(last) for last in lasts[steady:]]
    total = sum(exact, Fraction())
    while exact[0] * (k - steady) > total:
        total -= exact.pop(0)
        steady += 1
    span = total / (k - steady)
    ends = list(itertools.accumulate(exact))
    changes = sorted({end % span for end in ends} | {Fraction(), span})
    return [
        (
            _round_down(stop - start),
            [*range(steady)]
            + [steady + bisect.bisect(ends, lane * span + start) for lane in range(k - steady)],
        )
        for start, stop in itertools.pairwise(changes)
    ]


def _round_down(exact: Fraction) -> float:
    nearest = float(exact)
    return math.nextafter(nearest, 0) if nearest > exact else nearest
