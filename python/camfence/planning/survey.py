"""How small the errors or the speed have to be, where they have taken the last barrier."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cache

import numpy as np

from camfence._host import Progress
from camfence.coverage.network import Network
from camfence.scheduling.solve import max_lifetime

_HALVINGS = 8
"""Each makes a network. Once a share is found that will do, so many more narrow it down."""
_LEAST_SHARE = 2.0**-12


def tolerable_errors(
    network: Network, k: int = 1, progress: Progress | None = None
) -> tuple[float, float] | None:
    """About the largest position and heading error that leave k barriers, in two digits.

    Both are the same share of the largest given, and a camera with smaller errors keeps its own.
    They are 0 if only a perfect survey will do, and None if that would not.
    """
    cameras = network.cameras
    worst = cameras.position_error.max(initial=0), cameras.heading_error.max(initial=0)

    def limits(share: float) -> tuple[float, float]:
        return _rounded_down(share * worst[0]), _rounded_down(share * worst[1])

    @cache
    def holds(position: float, heading: float) -> bool:
        better = cameras.replace(
            position_error=np.minimum(cameras.position_error, position),
            heading_error=np.minimum(cameras.heading_error, heading),
            lifetime=cameras.lifetime > 0,
        )
        return max_lifetime(network._with(better), k) > 0

    if not any(worst):
        return None
    share = _largest_share(lambda share: holds(*limits(share)), progress, "trying smaller errors")
    return None if share is None else limits(share)


def tolerable_speed(network: Network, k: int = 1, progress: Progress | None = None) -> float | None:
    """The same for the target's speed. It is None if k barriers would not stop one at rest."""
    speed, alive = network.target.speed, network.cameras.lifetime > 0

    @cache
    def holds(slower: float) -> bool:
        # A slower target erodes the footprints as a quicker trigger does.
        trigger = network.cameras.trigger * slower / speed
        quicker = network.cameras.replace(trigger=trigger, lifetime=alive)
        return max_lifetime(network._with(quicker), k) > 0

    if not network._footprints.erosion.any():
        return None
    share = _largest_share(
        lambda share: holds(_rounded_down(share * speed)), progress, "trying lower speeds"
    )
    return None if share is None else _rounded_down(share * speed)


def _largest_share(
    holds: Callable[[float], bool], progress: Progress | None, stage: str
) -> float | None:
    """About the largest share below 1 that holds, or None if not even 0 does."""
    if not holds(0):
        return None
    low = 0.5
    while not holds(low):
        if (low := low / 2) < _LEAST_SHARE:
            return 0
    high = 2 * low
    for done in range(_HALVINGS):
        if progress:
            progress(stage, done, _HALVINGS)
        middle = (low + high) / 2
        low, high = (middle, high) if holds(middle) else (low, middle)
    return low


def _rounded_down(value: float) -> float:
    if value == 0:
        return 0.0
    power = math.floor(math.log10(value)) - 1
    return float(f"{math.floor(value / 10.0**power)}e{power}")
