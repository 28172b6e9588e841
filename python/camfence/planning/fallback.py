"""What a resumed plan does once k barriers cannot stand: fewer, and at last a fence with a hole."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from camfence._arrays import Floats, Indices
from camfence._core import Ledger
from camfence._host import Progress
from camfence._tolerances import OPTIMAL_WITHIN, SAME_TIME, TIME_ROUNDING
from camfence.coverage.graph import Graph
from camfence.coverage.network import Network
from camfence.model.shifts import Shifts
from camfence.planning.interim import Situation
from camfence.scheduling.packing import bound
from camfence.scheduling.plan import Schedule
from camfence.scheduling.problem import problem_of, usable
from camfence.scheduling.resumption import failed_at
from camfence.scheduling.solve import Solution, longest
from camfence.verification.report import verify

_MOST_PLANS = 8
"""For one count of barriers. A method that is not exact may leave enough for another plan."""
_MOST_REPAIRS = 200
"""The most failed cameras whose repair is weighed, each by a flow."""


def planned_after(
    situation: Situation,
    head: Schedule,
    barriers: int,
    breach_free: bool,
    progress: Progress | None,
) -> Solution:
    """New shifts of so many barriers, from the end of `head`."""
    network, past = situation.network, Shifts.none()
    if breach_free:  # whoever uses an open site is lost, and the rest stay behind the last barrier
        past = head._shifts.where(np.isin(np.arange(len(head.shifts)), head._watches[-1]))
    ledger = _ledger_after(situation, head)
    rest = longest(network, ledger, past.in_lists(barriers), breach_free, progress, head.season)
    # Where the sweep made a new start, the verifier decides whether that holds.
    if rest.follows_past:
        return rest
    if verify(network, head._then(rest.shifts, barriers), progress=progress).breach:
        return rest._replace(shifts=Shifts.none(barriers))
    return rest


def fallen_back(situation: Situation, plan: Schedule, progress: Progress | None) -> Schedule:
    """`plan`, and then whatever the cameras can still do. It must reach past the interim."""
    # Each step is the barriers to plan, whether breach-free, and how many of them are claimed.
    steps = [(count, plan.breach_free, count) for count in range(plan.k, 0, -1)]
    if plan.breach_free:  # a barrier that a waiting intruder may have passed still beats none
        steps.append((1, False, 0))
    for barriers, breach_free, claimed in steps:
        for _ in range(_MOST_PLANS):
            if plan._end == math.inf:
                return plan
            shifts = planned_after(situation, plan, barriers, breach_free, progress).shifts
            if shifts.lifetime <= OPTIMAL_WITHIN * plan._end:
                break
            plan = plan._then(shifts, claimed)
    if plan._end < situation.plan._end:
        plan = plan._then(_old_roster(situation, plan), 0)
    return plan._ending_in_fallback()


def _ledger_after(situation: Situation, head: Schedule) -> Ledger:
    ledger = head._ledger(situation.network, max(head._end, situation.news.at))
    if head.season is None:  # in a season, the sun may fill them again
        crumbs = ledger.charges() <= TIME_ROUNDING * head._end
        ledger.fail(np.flatnonzero(crumbs).astype(np.int32))
    return ledger


def _old_roster(situation: Situation, head: Schedule) -> Shifts:
    """The old plan's shifts from the end of `head`, kept by the cameras that have the charge."""
    old, ledger, now = situation.plan, _ledger_after(situation, head), head._end
    durations: list[float] = []
    awake: list[Indices] = []
    for shift in range(max(old._begun(now) - 1, 0), len(old.shifts)):
        cameras, stop = np.concatenate(old._shifts.barriers(shift)), float(old._times[shift + 1])
        # What is left of a shift goes to the next one, if it is too short to stand alone.
        while stop - now > SAME_TIME * now and stop - now >= ledger.shortest_shift:
            ledger.settle_sleepers()
            cameras = cameras[ledger.can_serve()[cameras]]
            endurances = ledger.endurances(stop - now)[cameras]
            # A change for each battery that runs out would make too many shifts.
            lasts = float(np.sort(endurances)[len(cameras) // 4]) if len(cameras) else math.inf
            duration = min(stop - now, lasts)
            cameras = cameras[endurances >= duration]
            ledger.serve(cameras, duration)
            durations.append(duration)
            awake.append(cameras)
            now = stop if duration == stop - now else now + duration
    while awake and not len(awake[-1]):
        del durations[-1], awake[-1]
    return Shifts.of(durations, awake)


class Repair(NamedTuple):
    camera: int
    barriers: int
    """How many could stand with it."""
    limit: float
    """A bound on how long they would, before standby and handover, at night and with no sun."""


def best_repair(network: Network | Graph, plan: Schedule) -> Repair | None:
    """The failed camera whose repair, at the last resumption, restores the most; if any helps."""
    (pieces, lifetimes), at = problem_of(network), plan.resumptions[-1].at
    failed = list(failed_at(plan.resumptions, at))[-_MOST_REPAIRS:]
    if not failed:
        return None
    ledger = plan._ledger(network, at)
    left = usable(ledger.at_worst() if plan.season else ledger)
    left[left <= TIME_ROUNDING * at] = 0

    def worth(charges: Floats, least: int) -> tuple[int, float]:
        for barriers in range(plan.k, max(least, 1) - 1, -1):
            if limit := bound(pieces, charges, barriers)[0]:
                return barriers, limit
        return 0, 0.0

    best, found = worth(left, 1), None
    for camera in failed:
        charges = left.copy()
        charges[camera] = lifetimes[camera]
        if (repaired := worth(charges, best[0])) > (best[0], best[1] * (1 + OPTIMAL_WITHIN)):
            best, found = repaired, Repair(camera, *repaired)
    return found
