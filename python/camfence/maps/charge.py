"""How full the batteries are through a season, as the ledger has it."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from camfence._arrays import Floats
from camfence._host import Progress
from camfence.coverage.network import Network
from camfence.scheduling.plan import Schedule
from camfence.scheduling.problem import charge_unit
from camfence.scheduling.resumption import failed_at

_FEWEST, _MOST = 100, 2_000
"""Samples."""
_EFFORT = 300_000_000
"""Each sample reads every camera and every shift's cameras. Samples are fewer beyond this sum."""


class Charge(NamedTuple):
    """Shares of capacity. Cameras on mains power or failed do not count; of none, it is NaN."""

    times: Floats
    mean: Floats
    """Of the cameras that serve in any shift."""
    lowest: Floats
    """Of those whose last shift is not over. The others may run flat."""
    bottleneck: Floats
    """The mean of the bottleneck's cameras."""

    @classmethod
    def of(cls, network: Network, plan: Schedule, progress: Progress | None) -> Charge | None:
        """None if the plan has no season, or no battery serves in it."""
        if plan.season is None or not plan._end:
            return None
        capacity = network.cameras.lifetime
        has_battery = (capacity > 0) & (capacity < np.inf)
        needed_until = np.full(len(capacity), -np.inf)
        np.maximum.at(needed_until, plan._roster.camera, plan._roster.sleep)
        serves = needed_until >= 0
        if not (has_battery & serves).any():
            return None
        is_bottleneck = np.isin(np.arange(len(capacity)), plan.bottleneck)
        times = _samples(plan, min(plan._end, plan.season.duration), len(capacity))
        curves = np.full((3, len(times)), np.nan)
        for at, shares in enumerate(shares_left(network, plan, times)):
            known = ~np.isnan(shares)
            serving, needed = shares[known & serves], shares[known & (needed_until >= times[at])]
            spent = shares[known & is_bottleneck]
            curves[:, at] = _mean(serving), needed.min() if len(needed) else np.nan, _mean(spent)
            if progress:
                progress("following the batteries", at + 1, len(times))
        return cls(times, *curves)


def _mean(shares: Floats) -> float:
    return float(shares.mean()) if len(shares) else np.nan


def _samples(plan: Schedule, end: float, cameras: int) -> Floats:
    """Even times, and the changes of shift, at which a battery that has served is lowest."""
    count = int(np.clip(_EFFORT / (len(plan._shifts.cameras) + 20 * cameras), _FEWEST, _MOST))
    changes = plan._times[plan._times < end]
    changes = changes[:: len(changes) // count + 1]
    news = np.array([each.at for each in plan.resumptions if each.at <= end])
    even = np.linspace(0, end, max(count - len(changes), _FEWEST))
    return np.unique(np.concatenate([even, changes, news]))


def shares_left(network: Network, plan: Schedule, times: Floats) -> Iterator[Floats]:
    """Each camera's share of its capacity at each of some rising times. NaN without a battery."""
    ledger, learnt = None, 0
    for time in times.tolist():
        news = [each for each in plan.resumptions if each.at <= time]
        if ledger is None or len(news) > learnt:
            ledger, learnt = plan._ledger(network, time), len(news)
            capacity = network.cameras.lifetime.copy()
            for each in news:  # a battery that is measured above its capacity is a larger one
                np.maximum.at(
                    capacity, np.array([*each.remaining], int), [*each.remaining.values()]
                )
            capacity[(capacity == 0) | (capacity == np.inf)] = np.nan
            capacity[list(failed_at(plan.resumptions, time))] = np.nan
        else:
            ledger.follow(plan._shifts, time)
        ledger.settle_sleepers()
        yield ledger.charges() * charge_unit(network, plan.season) / capacity
