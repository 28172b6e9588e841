"""Carrying on from the middle of a schedule, after failures, repairs or measurements.

The same shifts follow `at`, so that no roster changes, if an `optimal` plan still holds, no camera
is repaired, and no battery is measured at its modelled charge or above. If no k barriers are left
and there is no `fallback`, the schedule ends at `at`. Otherwise new shifts by `optimal` follow, if
they outlast the old ones that still hold.

In a breach-free plan, ground that an intruder may hold at `at` stays theirs. The shifts that have
run are replayed, whoever planned them, and the new barriers close between that ground and the exit.
Charged cameras on it go unused, so a resumed plan can be shorter than one that knew of the failures
from the start. Repaired cameras on it go unused too.

A plan whose claim to be breach-free is false is refused. The replay errs towards the intruder: it
lets them lie hidden in a footprint, and on terrain, or with more than about 1,000 all-round
cameras, it can take footprints that overlap by under 4 cm to be apart. Where it cannot vouch for
the past, `verify` decides whether the new shifts hold.

While the site is open, an intruder can pass the gap, and cross at once or wait behind the new
barrier. No schedule stops that one, so search the ground. Everybody else is still seen, and
`verify` checks this by passing over the open shift. If k > 1 and an intruder may be waiting behind
the barriers that still stand, the outage counts as open.

In a fallback, the guarantee covers every stretch that claims a barrier. Once only cameras on held
ground are left, they form ordinary barriers. Those stop whoever enters later and does not wait, but
their stretch claims none. After a fallback that claims none, a resumption starts the guarantee
afresh, for those who enter from then on.
"""

from __future__ import annotations

import math
import numbers
import warnings
from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from camfence._arrays import LIFETIME_CURE, floats, is_lifetime, members
from camfence._host import Progress
from camfence._tolerances import OPTIMAL_WITHIN, SAME_TIME, TIME_ROUNDING
from camfence.coverage.graph import Graph
from camfence.coverage.network import Network
from camfence.model.season import Season
from camfence.model.shifts import NOBODY, Shifts
from camfence.planning.fallback import fallen_back, planned_after
from camfence.planning.interim import Situation, through_interim
from camfence.scheduling.plan import Schedule
from camfence.scheduling.power import power_bound
from camfence.scheduling.problem import problem_of
from camfence.scheduling.resumption import Resumption, failed_at
from camfence.scheduling.seasonal import Outlook
from camfence.scheduling.solve import NO_SWEEP_IN_SEASON, Solution
from camfence.verification.report import verify


def resume(
    network: Network | Graph,
    plan: Schedule,
    at: float,
    failed: ArrayLike = (),
    remaining: Mapping[int, float] | None = None,
    *,
    repaired: ArrayLike = (),
    fallback: bool = False,
    progress: Progress | None = None,
) -> Schedule:
    """A whole schedule from time 0: `plan` up to `at`, then the best that is left.

    `failed` cameras are gone from `at` on, and `repaired` ones are back. `remaining` gives measured
    batteries at `at`; a repaired camera's is otherwise full. `at` may lie past the plan's end. The
    result keeps the plan's k, standby, handover, season and breach-free guarantee.

    With `fallback` it goes on when k barriers cannot: with one fewer for as long as can be, and so
    on. With none left, the survivors keep their old roster. Its `outages` say when fewer than k
    barriers stand, as they also may while replacements boot.
    """
    news = _checked_news(network, plan, at, failed, repaired, remaining)
    _require_sound(network, plan, progress)
    return resumed(network, plan, news, fallback=fallback, progress=progress)


def resumed(
    network: Network | Graph,
    plan: Schedule,
    news: Resumption,
    *,
    fallback: bool,
    progress: Progress | None = None,
) -> Schedule:
    """`resume`, for news and a plan that are known to be sound."""
    situation = Situation(network, _idle_until(plan, news.at), news)
    holds = _old_shifts_hold_until(situation)
    best = _with_k_barriers(situation, holds, progress)
    if not fallback:
        return best
    is_past_interim = best._end >= situation.ready * (1 - SAME_TIME)
    whole = fallen_back(
        situation, best if is_past_interim else through_interim(situation, holds), progress
    )
    return _bounded_as(whole, best)


def _with_k_barriers(situation: Situation, holds: float, progress: Progress | None) -> Schedule:
    unchanged = _old_shifts_alone(situation, holds)
    if _is_still_best(situation, unchanged):
        return _with_bound(situation, unchanged)
    head = through_interim(situation, holds)
    rest = planned_after(situation, head, head.k, head.breach_free, progress)
    return _with_bound(situation, _longer(unchanged, head._then(rest.shifts, head.k)), rest)


def _checked_news(
    network: Network | Graph,
    plan: Schedule,
    at: float,
    failed: ArrayLike,
    repaired: ArrayLike,
    remaining: Mapping[int, float] | None,
) -> Resumption:
    count = len(problem_of(network)[1])
    if not isinstance(plan, Schedule):
        raise TypeError(f"plan is a {type(plan).__name__}; give a Schedule")
    if plan.breach_free and isinstance(network, Graph):
        raise ValueError("breach-free needs footprints, and a Graph has none; give a Network")
    if not (isinstance(at, numbers.Real) and 0 <= float(at) < math.inf):
        raise ValueError(f"at is {at}; give a time of 0 or more, counted from the plan's start")
    if plan.season and plan.breach_free:
        raise ValueError(NO_SWEEP_IN_SEASON)
    if plan.season and plan.season._is_lasted(float(at)):
        raise ValueError(
            f"at is {at}, but the plan's season ends at {plan.season.duration:.15g}; plan the next "
            "season afresh"
        )
    if plan.resumptions and at < (last := plan.resumptions[-1].at):
        raise ValueError(
            f"at is {at}, but the plan was last resumed at {last:.15g}; record the news at that "
            "time or later, with the batteries as they then are, or resume the plan from before it"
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
    lost, back = (
        members(*each, count).tolist() for each in (("failed", failed), ("repaired", repaired))
    )
    down = failed_at(plan.resumptions, float(at))
    for camera in back:
        if camera in lost:
            raise ValueError(f"camera {camera} is both failed and repaired; give it as one of them")
        if camera not in down:
            raise ValueError(
                f"repaired names camera {camera}, which has not failed; give a new battery for a "
                "working camera in remaining"
            )
    gone, left = {*lost, *down} - {*back}, dict(zip(measured, charges.tolist(), strict=True))
    if ignored := [camera for camera in measured if camera in gone and left[camera]]:
        warnings.warn(
            f"remaining gives a battery to cameras that have failed, {ignored[:8]}, and is "
            "ignored for them; name those that work again in repaired",
            stacklevel=3,
        )
    left = {camera: charge for camera, charge in left.items() if camera not in gone}
    return Resumption(float(at), tuple(lost), left, repaired=tuple(back))


def _require_sound(network: Network | Graph, plan: Schedule, progress: Progress | None) -> None:
    """Old shifts live on in the result, and ids alone do not show that they suit these cameras."""
    for finding in verify(network, plan._unclaimed(), progress=progress).findings[:1]:
        if finding.kind == "breach":
            raise ValueError(f"{finding.message}; plan afresh with the batteries that are left")
        raise ValueError(
            f"the plan does not hold for these cameras: {finding.message}; give the cameras and "
            "the site that it was made for, and any change of battery as what is remaining"
        )


def _idle_until(plan: Schedule, at: float) -> Schedule:
    """A plan that had ended by then gets a last shift, in which nobody is awake."""
    if at <= plan._end * (1 + SAME_TIME):
        return plan
    return plan._then(Shifts.of([at - plan._end], [NOBODY]), 0)


def _old_shifts_hold_until(situation: Situation) -> float:
    plan = situation.plan
    return max(situation.news.at, min(situation.ledger.holds_until(plan._shifts), plan._end))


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
    if news.repaired:
        return False
    modelled = plan._charges(situation.network, news.at)
    return all(left < modelled[camera] for camera, left in news.remaining.items())


def _longer(unchanged: Schedule, replanned: Schedule) -> Schedule:
    """Crews need not be told of a change that gains nothing, or that ends in an outage."""
    ends_closed = (replanned._standing[-1:] == replanned.k).all()
    gains = replanned.lifetime > unchanged.lifetime * (1 + OPTIMAL_WITHIN)
    return replanned if ends_closed and gains else unchanged


def _with_bound(situation: Situation, result: Schedule, rest: Solution | None = None) -> Schedule:
    """Bounds the time from the news. Outages come on top, since they need no barrier."""
    pieces, at = problem_of(situation.network)[0], situation.news.at
    if result.season:
        return _with_bound_in_season(situation, result, result.season)
    if rest is not None and situation.ready == at:
        limit, cut = rest.upper_bound, rest.bottleneck
    elif pieces.is_closed:
        limit, cut = math.inf, situation.plan.bottleneck
    else:  # the interim's shifts may be shorter than a handover
        limit, cut = power_bound(pieces, situation.ledger.without_handover(), result.k)
    lost = sum(max(each.end - max(each.start, at), 0) for each in result.outages)
    upper = at + lost + limit if limit or not result._fallbacks else 0
    return result._with_shifts(result._shifts, max(upper, result.lifetime), cut)


def _with_bound_in_season(situation: Situation, result: Schedule, season: Season) -> Schedule:
    if season._is_lasted(result.lifetime):
        return result._with_shifts(result._shifts, season.duration)
    # No interim leaves more in the batteries than one in which everybody sleeps.
    network, rested = situation.network, situation.ledger_at(situation.news.at)
    rested.serve(NOBODY, situation.ready - situation.news.at)
    outlook, after = (
        Outlook(network, rested, season, result.k),
        result._ledger(network, result._end),
    )
    upper = min(situation.ready + outlook.bound(), season.duration)
    return result._with_shifts(
        result._shifts, max(upper, result.lifetime), outlook.spent_cut(after)
    )


def _bounded_as(whole: Schedule, best: Schedule) -> Schedule:
    """A fallback changes nothing about how long k barriers can stand."""
    upper = whole.lifetime if best.is_optimal else max(best.upper_bound, whole.lifetime)
    return whole._with_shifts(whole._shifts, upper, best.bottleneck)
