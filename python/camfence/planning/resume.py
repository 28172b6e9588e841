"""Carrying on from the middle of a schedule, after cameras fail or batteries are measured."""

from __future__ import annotations

import math
import numbers
from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from camfence._arrays import LIFETIME_CURE, floats, is_lifetime, members
from camfence._host import Progress
from camfence._tolerances import OPTIMAL_WITHIN, SAME_TIME, TIME_ROUNDING
from camfence.coverage.graph import Graph
from camfence.coverage.network import Network
from camfence.model.shifts import Shifts
from camfence.planning.interim import Situation, through_interim
from camfence.scheduling.plan import Schedule
from camfence.scheduling.power import power_bound
from camfence.scheduling.problem import problem_of
from camfence.scheduling.resumption import Resumption
from camfence.scheduling.solve import Solution, longest
from camfence.verification.report import verify


def resume(
    network: Network | Graph,
    plan: Schedule,
    at: float,
    failed: ArrayLike = (),
    remaining: Mapping[int, float] | None = None,
    *,
    progress: Progress | None = None,
) -> Schedule:
    """A whole schedule from time 0: `plan` up to `at`, then the best that is left.

    `failed` cameras are gone from `at` on, and `remaining` gives measured batteries at `at`. The
    result keeps the plan's k, standby, handover and breach-free guarantee. If a barrier is down
    while replacements boot, its `outages` say for how long.
    """
    situation = Situation(network, plan, _checked_news(network, plan, at, failed, remaining))
    _require_sound(network, plan, progress)

    holds = max(situation.news.at, min(situation.ledger.holds_until(plan._shifts), plan.lifetime))
    unchanged = _old_shifts_alone(situation, holds)
    if _is_still_best(situation, unchanged):
        return _with_bound(situation, unchanged)

    head = through_interim(situation, holds)
    rest = _planned_after(situation, head, progress)
    best = _longer(unchanged, _joined(head, rest.shifts))
    return _with_bound(situation, best, rest)


def _checked_news(
    network: Network | Graph,
    plan: Schedule,
    at: float,
    failed: ArrayLike,
    remaining: Mapping[int, float] | None,
) -> Resumption:
    count = len(problem_of(network)[1])
    if not isinstance(plan, Schedule):
        raise TypeError(f"plan is a {type(plan).__name__}; give a Schedule")
    if plan.breach_free and isinstance(network, Graph):
        raise ValueError("breach-free needs footprints, and a Graph has none; give a Network")
    earliest = plan.resumptions[-1].at if plan.resumptions else 0.0
    latest = min(max(plan.lifetime, earliest) * (1 + SAME_TIME), 1e308)
    if not (isinstance(at, numbers.Real) and earliest <= float(at) <= latest):
        since = ", when the plan was last resumed," * bool(earliest)
        until = "on" if plan.lifetime == math.inf else f"to its end at {plan.lifetime:.15g}"
        raise ValueError(
            f"at is {at}; give a time in the plan, from {earliest:.15g}{since} {until}"
        )
    remaining = {} if remaining is None else remaining
    if not hasattr(remaining, "items"):
        raise TypeError(
            f"remaining is a {type(remaining).__name__}; give a mapping, as in {{5: 12.5}}"
        )
    given = dict(remaining.items())
    measured = members("remaining", list(given), count).tolist()
    charges = floats("remaining", list(given.values()))
    if charges.shape != (len(measured),):
        raise ValueError("remaining must give one number for each camera, as in {5: 12.5}")
    for row in np.flatnonzero(~is_lifetime(charges))[:1].tolist():
        raise ValueError(f"remaining[{measured[row]}] is {charges[row]}; {LIFETIME_CURE}")
    lost = members("failed", failed, count).tolist()
    gone = {*lost, *(camera for each in plan.resumptions for camera in each.failed)}
    pairs = zip(measured, charges.tolist(), strict=True)
    return Resumption(float(at), tuple(lost), {c: left for c, left in pairs if c not in gone})


def _require_sound(network: Network | Graph, plan: Schedule, progress: Progress | None) -> None:
    """Old shifts live on in the result, and ids alone do not show that they suit these cameras."""
    for finding in verify(network, plan._unclaimed(), progress=progress).findings[:1]:
        if finding.kind == "breach":
            raise ValueError(f"{finding.message}; plan afresh with the batteries that are left")
        raise ValueError(
            f"the plan does not hold for these cameras: {finding.message}; give the cameras and "
            "the site that it was made for, and any change of battery as what is remaining"
        )


def _old_shifts_alone(situation: Situation, holds: float) -> Schedule:
    """The old plan for as long as it holds, without an outage that then leads to nothing."""
    plan, at, end = situation.plan, situation.news.at, holds
    while end > at and plan._standing[last := plan._begun(end) - 1] < plan.k:
        end = max(at, float(plan._times[last]))
    return situation.recorded(plan._until(end), end)


def _is_still_best(situation: Situation, unchanged: Schedule) -> bool:
    """Whether an optimal plan holds to its end, and no battery is better than it was thought."""
    plan, news = situation.plan, situation.news
    if plan.method != "optimal" or unchanged.lifetime < plan.lifetime * (1 - TIME_ROUNDING):
        return False
    modelled = plan._ledger(situation.network, news.at).charges()
    return all(left < modelled[camera] for camera, left in news.remaining.items())


def _planned_after(situation: Situation, head: Schedule, progress: Progress | None) -> Solution:
    """New shifts from the end of `head`."""
    network = situation.network
    ledger = head._ledger(situation.network, max(head.lifetime, situation.news.at))
    ledger.fail(np.flatnonzero(ledger.charges() <= TIME_ROUNDING * head.lifetime).astype(np.int32))
    # Whoever uses an open site is lost. Everybody else stays behind the last barrier.
    past = head._shifts if head._standing.all() else head._shifts.where(head._standing > 0)
    rest = longest(network, ledger, past, head.breach_free, progress)
    # Where the sweep made a new start, the verifier decides whether that holds.
    if (
        rest.follows_past
        or not verify(network, _joined(head, rest.shifts), progress=progress).breach
    ):
        return rest
    return rest._replace(shifts=Shifts.none(head.k))


def _joined(head: Schedule, rest: Shifts) -> Schedule:
    return head._with_shifts(head._shifts.then(rest))


def _longer(unchanged: Schedule, replanned: Schedule) -> Schedule:
    """Crews need not be told of a change that gains nothing, or that ends in an outage."""
    ends_closed = (replanned._standing[-1:] == replanned.k).all()
    gains = replanned.lifetime > unchanged.lifetime * (1 + OPTIMAL_WITHIN)
    return replanned if ends_closed and gains else unchanged


def _with_bound(situation: Situation, result: Schedule, rest: Solution | None = None) -> Schedule:
    """Bounds the time from the news. Outages come on top, since they need no barrier."""
    pieces, at = problem_of(situation.network)[0], situation.news.at
    if rest is not None and situation.ready == at:
        limit, cut = rest.upper_bound, rest.bottleneck
    elif pieces.is_closed:
        limit, cut = math.inf, situation.plan.bottleneck
    else:  # the interim's shifts may be shorter than a handover
        limit, cut = power_bound(pieces, situation.ledger.without_handover(), result.k)
    lost = sum(max(each.end - max(each.start, at), 0) for each in result.outages)
    return result._with_shifts(result._shifts, max(at + lost + limit, result.lifetime), cut)
