"""Batteries, followed shift by shift in arithmetic that the planner does not use.

From a resumption on, a measured battery replaces the modelled one, and a shift that needs a failed
camera, before it is repaired and has booted, is a problem. So is a shift shorter than the handover,
unless it is one of the two parts of a shift that a resumption cut, or ends one handover after it,
or ends a resumed plan's season.
"""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from camfence._arrays import Floats, Indices, running_sums, two_sum
from camfence._tolerances import OVERDRAFT, TIME_ROUNDING
from camfence.coverage.network import Network
from camfence.scheduling.plan import Schedule
from camfence.scheduling.resumption import Resumption, failed_at
from camfence.verification.findings import Finding

if TYPE_CHECKING:
    from camfence.coverage.graph import Graph

Name = Callable[[int], str]


class _Ledger:
    """For a plan with no season, so that each camera always has its larger `draw`.

    Long sums carry what rounding took from them, which keeps that out of the verdict.
    """

    def __init__(self, plan: Schedule, lifetimes: Floats, draw: Floats) -> None:
        self.plan, self.draw, count = plan, draw, len(lifetimes)
        self.is_plain = not (plan.standby or plan.handover or plan.resumptions)
        self.now = self.now_lost = 0.0
        self.full, self.charge = lifetimes, lifetimes / draw
        self.spent, self.lost = np.zeros((2, count))
        self.measured = np.full(count, -np.inf)
        self.ended = np.full(count, -np.inf)
        self.flat_in = np.full(count, -1)
        self.closed: dict[int, str] = {}

    def serve(self, shift: int, awake: Indices, duration: Any) -> None:
        """The cameras pay for the time since they were last needed, and then for `duration`."""
        end, lost = map(float, two_sum(self.now, duration))
        end, self.now_lost = map(float, two_sum(end, lost + self.now_lost))
        cost, rounding = duration, 0.0
        if not self.is_plain:
            cost, rounding = cost + self.owed(awake), TIME_ROUNDING * self.now
            self.ended[awake] = end
        spent, taken = two_sum(self.spent.take(awake), cost)
        taken += self.lost.take(awake)
        self.spent.put(awake, spent)  # a camera that is listed twice pays once
        self.lost.put(awake, taken)
        spent, charge = spent + taken, self.charge.take(awake)
        near = np.flatnonzero(spent > charge)
        flat = awake[near[spent[near] / (1 + OVERDRAFT) - rounding > charge[near]]]
        self.flat_in[flat[self.flat_in[flat] < 0]] = shift
        self.now = end

    def owed(self, cameras: Indices) -> Any:
        """What each has drawn since it was last needed, if it is needed now."""
        unpaid = self.now - np.maximum(self.ended[cameras], self.measured[cameras])
        booting = np.minimum(unpaid, self.plan.handover)
        asleep = (np.minimum(unpaid, self.now) - booting).clip(min=0)
        return booting + self.plan.standby * asleep

    def learn(self, news: Resumption) -> None:
        back = {camera: self.full[camera] for camera in news.repaired if camera < len(self.full)}
        for camera, left in {**back, **news.remaining}.items():
            if camera >= len(self.charge):
                continue
            if self.flat_in[camera] >= 0:
                self.closed.setdefault(camera, self.story(camera))
            self.charge[camera] = left / self.draw[camera]
            self.spent[camera], self.lost[camera], self.measured[camera] = 0, 0, news.at

    def story(self, camera: int) -> str:
        if camera in self.closed:
            return self.closed[camera]
        total = float(self.spent[camera] + self.lost[camera])
        charge, at = self.charge[camera], self.measured[camera]
        costs = " and ".join(name for name in ("standby", "handover") if getattr(self.plan, name))
        use = f"with {costs} it needs {total:.15g}" if costs else f"it is awake for {total:.15g}"
        use = "it is awake for ever" if total == math.inf else use
        dark = " at its night power" if self.draw[camera] > 1 else ""
        if at >= 0:
            return f"{use} after time {at:.15g}, but had {charge:.15g} left{dark}"
        return f"{use}, but its lifetime is {charge:.15g}{dark}"


def batteries_of(network: Network | Graph) -> tuple[Floats, Floats]:
    """Each camera's lifetime, and its larger draw."""
    if isinstance(network, Network):
        return network.cameras.lifetime, network.cameras._draw
    return network.lifetimes, np.ones(len(network.lifetimes))


def awake_in(barriers: Sequence[Indices], k: int) -> list[Indices]:
    """The cameras of each shift, from its k barriers."""
    if k == 1:
        return list(barriers)
    return [np.concatenate(barriers[at : at + k]) for at in range(0, len(barriers), k)]


def _followed(
    plan: Schedule, awake: list[Indices], lifetimes: Floats, draw: Floats, until: float
) -> _Ledger:
    ledger, pending = _Ledger(plan, lifetimes, draw), deque(plan.resumptions)
    for at, duration in enumerate(plan._shifts.durations.tolist()):
        if until < math.inf:
            duration = max(min(duration, until - ledger.now), 0)
        while pending and pending[0].at * (1 + TIME_ROUNDING) < ledger.now + duration:
            resumption = pending.popleft()
            if (before := resumption.at - ledger.now) > TIME_ROUNDING * resumption.at:
                ledger.serve(at, awake[at], before)
                duration -= before
            ledger.learn(resumption)
        ledger.serve(at, awake[at], duration)
        if ledger.now >= until * (1 - TIME_ROUNDING):
            break
    for resumption in pending if until < math.inf else ():
        ledger.learn(resumption)
    return ledger


def left_when_resumed(
    plan: Schedule, awake: list[Indices], lifetimes: Floats, draw: Floats
) -> Floats:
    """How long each camera could serve from the plan's last resumption."""
    ledger = _followed(plan, awake, lifetimes, draw, plan.resumptions[-1].at)
    left = ledger.charge - ledger.spent - ledger.lost
    left -= ledger.owed(np.arange(len(lifetimes), dtype=np.int32))
    left[[c for c in failed_at(plan.resumptions, math.inf) if c < len(lifetimes)]] = 0
    return np.asarray(left, dtype=np.float64).clip(min=0)


def overdrawn(
    plan: Schedule, awake: list[Indices], lifetimes: Floats, draw: Floats, name: Name
) -> Iterator[Finding]:
    """`awake` holds the cameras of each shift."""
    ledger = _followed(plan, awake, lifetimes, draw, math.inf)
    over = np.flatnonzero(ledger.flat_in >= 0)
    for camera in over[np.argsort(ledger.flat_in[over], kind="stable")].tolist():
        shift = int(ledger.flat_in[camera])
        message = f"{name(camera)} runs out in shift {shift}: {ledger.story(camera)}"
        yield Finding("battery", message, shift, (camera,))


def gone(plan: Schedule, awake: list[Indices], count: int, name: Name) -> Iterator[Finding]:
    """Each camera that is needed after it has failed, and before it is repaired and has booted."""
    for resumption in plan.resumptions:
        named = max([*resumption.failed, *resumption.repaired, *resumption.remaining], default=-1)
        if named >= count:
            yield Finding(
                "unknown_camera",
                f"the resumption at {resumption.at:.15g} names camera index {named}, "
                f"but there are {count} cameras",
                cameras=(named,),
            )
    failed, back = np.full((2, count), np.inf)
    pending = deque(plan.resumptions)
    times = running_sums(plan._shifts.durations)
    for at, cameras in enumerate(awake if pending else ()):
        start, end = times[at] * (1 + TIME_ROUNDING), times[at + 1] / (1 + TIME_ROUNDING)
        while pending and pending[0].at < end:
            news = pending.popleft()
            back[[c for c in news.repaired if c < count]] = news.at + plan.handover
            lost = [
                c for c in news.failed if c < count and (failed[c] == np.inf or back[c] < np.inf)
            ]
            # One that fails anew is out until its next repair, even if it was still booting.
            failed[lost], back[lost] = news.at, np.inf
        for camera in np.unique(
            cameras[(failed[cameras] < end) & (back[cameras] > start)]
        ).tolist():
            message = f"shift {at} needs {name(camera)}, which failed at {failed[camera]:.15g}"
            yield Finding("failed_camera", message, at, (camera,))
            failed[camera] = np.inf


def slivers(plan: Schedule, awake: list[Indices]) -> Iterator[Finding]:
    """Shifts shorter than the handover, but for the two parts of one that a resumption has cut, one
    that waits for its new cameras to boot, and one of a resumed plan that its season's end has cut.
    """
    times = running_sums(plan._shifts.durations)

    def is_cut(time: float, delay: float = 0) -> bool:
        return any(
            math.isclose(each.at + delay, time, rel_tol=TIME_ROUNDING) for each in plan.resumptions
        )

    least = plan.handover - TIME_ROUNDING * np.maximum(times[:-1], plan.handover)
    for at in np.flatnonzero(plan._shifts.durations < least).tolist() if plan.handover else ():
        goes_on = at and is_cut(times[at]) and np.isin(awake[at], awake[at - 1]).all()
        is_last = plan.resumptions and plan.season and plan.season._is_lasted(times[at + 1])
        if not (
            goes_on or is_last or is_cut(times[at + 1]) or is_cut(times[at + 1], plan.handover)
        ):
            yield Finding(
                "short_shift",
                f"shift {at} lasts {plan._shifts.durations[at]:.15g}, which is shorter than the "
                f"handover of {plan.handover:.15g}",
                at,
            )
