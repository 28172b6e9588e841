"""How much larger panels or batteries must be, for a plan that does not last its season.

A size that is enough is sought only up to 30 million cameras times steps.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from camfence._arrays import Floats
from camfence._host import Progress
from camfence.coverage.network import Network
from camfence.model.cameras import RULES, Cameras
from camfence.scheduling.plan import Schedule
from camfence.scheduling.problem import ledger_of
from camfence.scheduling.seasonal import Outlook
from camfence.scheduling.solve import schedule

_LARGEST = 10_000.0
"""No larger factor is tried."""
_TRIES = 8
"""Plans, after the first that lasts, that narrow its factor down to `_WITHIN`."""
_WITHIN = 1.04
_MOST_WORK = 3e7
"""Cameras times steps, beyond which no plan is tried."""


class Growth(NamedTuple):
    """Factors on one field. For cameras with no panel, they are values of `solar` itself."""

    least: float
    """With less in the bottleneck, no schedule lasts. inf if none would do, 0 if unknown."""
    enough: float | None
    """With this in every camera, a schedule was found that lasts."""
    is_value: bool


def growth(network: Network, plan: Schedule, field: str, progress: Progress | None) -> Growth:
    """`field` is "solar" or "lifetime". The plan has a season, a bottleneck and no resumption."""
    season, cut = plan.season, network.cameras[plan.bottleneck]
    assert season is not None
    is_value = field == "solar" and not cut.solar.any()
    outlook = Outlook(network, ledger_of(network, plan._power, season), season, plan.k)
    lights = outlook.lights_of(plan.bottleneck)

    def grown(cameras: Cameras, factor: float) -> dict[str, Floats]:
        own = getattr(cameras, field)
        larger = np.maximum(own, factor) if is_value else own * factor
        return {field: np.where(RULES[field][0](larger), larger, own)}

    def may_last(factor: float) -> bool:
        ledger = ledger_of(cut.replace(**grown(cut, factor)), plan._power, season)
        every = np.arange(len(cut), dtype=np.int32)
        return season._is_lasted(min(ledger.pooled_endurance(every, plan.k, d) for d in lights))

    def lasts(factor: float) -> bool:
        larger = network.replace(**grown(network.cameras, factor))
        found = schedule(
            larger, k=plan.k, **plan._power._asdict(), season=season, progress=progress
        )
        return season._is_lasted(found.lifetime)

    # No factor helps where the cameras that matter have no panel.
    is_value = is_value or (field == "solar" and not may_last(_LARGEST))
    if not may_last(_LARGEST):
        return Growth(math.inf, None, is_value)
    low = 0.001 if is_value else 1.0
    least = 0.0 if may_last(low) else _narrowed(may_last, low, _LARGEST, 1.001, 64)[0]
    if len(network.cameras) * len(season) > _MOST_WORK:
        return Growth(least, None, is_value)
    low, rise = max(least, low), _WITHIN
    while not lasts(high := _rounded_up(low * rise)):
        low, rise = high, rise**2
        if low * rise > _LARGEST:
            return Growth(least, None, is_value)
    return Growth(least, _narrowed(lasts, low, high, _WITHIN, _TRIES)[1], is_value)


def _narrowed(
    holds: Callable[[float], bool], low: float, high: float, within: float, tries: int
) -> tuple[float, float]:
    """Factors of three digits, of which the second holds."""
    for _ in range(tries):
        middle = _rounded_up(math.sqrt(low * high))
        if high <= low * within or middle >= high:
            break
        low, high = (low, middle) if holds(middle) else (middle, high)
    return low, high


def _rounded_up(value: float) -> float:
    power = math.floor(math.log10(value)) - 2
    return float(f"{math.ceil(value / 10.0**power)}e{power}")
