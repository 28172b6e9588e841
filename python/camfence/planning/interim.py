"""The shifts of a resumed plan until its replacements are up.

Nobody can be woken before the news arrives, so for one handover only the cameras that the old plan
had woken can serve. That time is the *interim*. Where it lacks a barrier, there is an outage.

The survivors stay awake, and the roster wakes the replacements at `at`. `lifetime` counts the
outage. `verify` checks the barriers that it claims, and accepts no such outage that runs past one
handover after its resumption. With no handover an outage has no length, which is true only of
cameras that boot at once.
"""

from __future__ import annotations

import dataclasses
import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from camfence._arrays import Indices, Mask
from camfence._core import Ledger
from camfence._tolerances import SAME_TIME
from camfence.coverage.graph import Graph
from camfence.coverage.network import Network
from camfence.model.shifts import NOBODY, Shifts
from camfence.scheduling.packing import optimal
from camfence.scheduling.plan import Schedule
from camfence.scheduling.problem import charge_unit, problem_of
from camfence.scheduling.resumption import Outage, Resumption
from camfence.verification.report import verify


@dataclass(frozen=True)
class Situation:
    """A plan that has run until `news.at`, and what was learnt then."""

    network: Network | Graph
    plan: Schedule
    news: Resumption

    @property
    def ready(self) -> float:
        """When a camera that is woken on the news can serve, unless the season ends first."""
        end = self.plan.season.duration if self.plan.season else math.inf
        return min(self.news.at + self.plan.handover, end)

    def is_dark(self, start: float) -> bool:
        """Whether the interim, from a time on, must hold at night."""
        season = self.plan.season
        return not season or bool(season._meets_night(*np.array([[start], [self.ready]]))[0])

    @cached_property
    def ledger(self) -> Ledger:
        """The batteries once the news is in."""
        return self.ledger_at(self.news.at)

    def ledger_at(self, time: float) -> Ledger:
        """The batteries if the old shifts go on until then."""
        told = self.plan._replaced(resumptions=(*self.plan.resumptions, self.news))
        return told._ledger(self.network, time)

    def recorded(self, shifts: Shifts, kept: float, outage: Outage | None = None) -> Schedule:
        """A schedule of shifts that are the old ones until the time `kept`, with the news on it."""
        plan, news = self.plan, dataclasses.replace(self.news, outage=outage)
        earlier = tuple(
            dataclasses.replace(each, outage=each.outage and each.outage.until(kept))
            for each in plan.resumptions
        )
        result = Schedule._of(
            shifts,
            method="optimal",
            breach_free=plan.breach_free,
            power=plan._power,
            season=plan.season,
            resumptions=(*earlier, news),
            fallbacks=tuple(filter(None, (each.until(kept) for each in plan._fallbacks))),
        )
        if not plan.handover:
            return result
        # A camera that had woken for a shift that is dropped has paid for it all the same.
        left = self.ledger.charges() * charge_unit(self.network, plan.season)
        unwoken = result._charges(self.network, news.at)
        woken = np.flatnonzero(unwoken > left + SAME_TIME * self.ready).tolist()
        charges = {camera: left[camera] for camera in woken}
        news = dataclasses.replace(news, remaining={**news.remaining, **charges})
        return result._replaced(resumptions=(*earlier, news))


def through_interim(situation: Situation, holds: float) -> Schedule:
    """The schedule up to the end of the interim. The old shifts hold until the time `holds`."""
    plan, end = situation.plan, situation.ready
    if holds < end * (1 - SAME_TIME) or holds == situation.news.at:
        return _with_survivors(situation, holds)
    # A full shift that has begun runs for a handover at least, or to its end.
    if plan.handover and plan._standing[plan._begun(end) - 1] == plan.k:
        start, stop = plan._times[plan._begun(end) - 1 :][:2]
        end = min(holds, max(end, min(start + plan.handover, stop)))
    return situation.recorded(plan._until(end), end)


def _with_survivors(situation: Situation, holds: float) -> Schedule:
    """The old shifts until `holds`, and then those of their cameras that last out the interim."""
    plan, ready = situation.plan, situation.ready
    old, gap = plan._until(holds), ready - holds
    left = situation.ledger_at(holds).endurances(gap)
    lasting = (left > 0) & (left >= gap - SAME_TIME * ready)
    for each in (*plan.resumptions, situation.news):
        if each.at + plan.handover > holds:  # those that it repaired are still booting
            lasting[list(each.repaired)] = False

    # At a change of shift both are awake. With no handover, the one that ends has no part.
    running = plan._running(holds * (1 + SAME_TIME))
    awake = [len(old) - 1, running] if gap else [running]
    is_dark = situation.is_dark(holds)
    options = [
        _standing(situation, at, lasting, is_dark) for at in awake if 0 <= at < len(plan.shifts)
    ]
    count, lists = max(options, key=lambda option: option[0], default=(0, [NOBODY] * plan.k))
    outage = Outage(holds, ready, count) if count < plan.k else None
    if not gap:
        return situation.recorded(old, holds, outage)
    if not outage and len(old) and _prolongs(lists, plan, len(old) - 1, is_dark):
        durations = np.append(old.durations[:-1], old.durations[-1] + gap)
        return situation.recorded(old.lasting(durations), holds)

    shifts = old.then(Shifts.of([gap], lists, plan.k))
    result = situation.recorded(shifts, holds, outage)
    # An intruder may be waiting behind the barriers that still stand.
    if outage and count and plan.breach_free and verify(situation.network, result).breach:
        return situation.recorded(shifts, holds, outage._replace(barriers=0))
    return result


def _standing(
    situation: Situation, shift: int, lasting: Mask, is_dark: bool
) -> tuple[int, list[Indices]]:
    """How many barriers the `lasting` cameras of a shift hold, and k lists with those first."""
    plan = situation.plan
    lists = plan._shifts.barriers(shift)
    claimed = plan._standing[shift] if plan._at_night[shift] or not is_dark else 0
    whole = [j for j in range(claimed) if lasting[lists[j]].all()]
    found = [lists[j] for j in whole]
    rest = [lists[j][lasting[lists[j]]] for j in range(plan.k) if j not in whole]
    if not rest or plan.breach_free:
        return len(found), found + rest

    # What is left of broken barriers may yet join up.
    network, awake = situation.network, np.zeros(len(lasting))
    network = network._by_day if isinstance(network, Network) and not is_dark else network
    awake[np.concatenate(found + rest)] = 1
    for count in range(plan.k, len(whole), -1):
        if joined := optimal(problem_of(network)[0], awake, count)[0]:
            awake[joined.first(1).cameras] = 0
            spare = np.flatnonzero(awake).astype(np.int32)
            return count, [*joined.barriers(0), spare, *[NOBODY] * plan.k][: plan.k]
    return len(found), found + rest


def _prolongs(lists: list[Indices], plan: Schedule, shift: int, is_dark: bool) -> bool:
    """Whether the lists are those of a shift that has all its barriers, in the same light."""
    if plan._at_night[shift] != is_dark:
        return False
    barriers = plan._shifts.barriers(shift)
    return plan._standing[shift] == plan.k and all(map(np.array_equal, lists, barriers))
