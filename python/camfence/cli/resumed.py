"""What a resumed plan means on the ground, in words."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

import camfence
from camfence._arrays import Floats
from camfence._messages import counted, listed, quoted
from camfence._tolerances import TIME_ROUNDING
from camfence.cli.planned import outage_words
from camfence.cli.progress import Display
from camfence.cli.text import beside, number, places
from camfence.coverage.network import Network
from camfence.model.clock import Clock
from camfence.scheduling.plan import Schedule

if TYPE_CHECKING:
    from camfence.planning.fallback import Repair


@dataclass(frozen=True)
class Story:
    network: Network
    old: Schedule
    plan: Schedule
    clock: Clock

    @property
    def at(self) -> float:
        return self.plan.resumptions[-1].at

    @property
    def is_over(self) -> bool:
        return self.plan.lifetime <= self.at * (1 + TIME_ROUNDING)

    @property
    def _outages(self) -> list[camfence.Outage]:
        """Those from now until k barriers stand again, with any that is under way or just over."""
        plan, own = self.plan, self.plan.resumptions[-1].outage
        if not plan._fallbacks:
            return [each for each in plan.outages if each is own or each.end > self.at]
        now = self.at * (1 - TIME_ROUNDING)
        found = [each for each in plan.outages if each.end >= now and each.start < plan.lifetime]
        return found or ([own] if own else [])

    @property
    def _open_since(self) -> float:
        now = self.at * (1 - TIME_ROUNDING)
        opened = (start for start, end, count in self.plan.outages if not count and end >= now)
        return min(self.at, next(opened, self.at))

    @property
    def standing(self) -> int:
        """How many barriers the plan claims once replacements have booted."""
        plan = self.plan
        ready = (self.at + plan.handover) * (1 + TIME_ROUNDING)
        if ready >= plan._end:
            return 0
        return int(plan._standing[plan._running(ready)])

    @property
    def is_opened(self) -> bool:
        return any(not each.barriers for each in self._outages)

    @property
    def restored(self) -> float:
        before = [each.end for each in self.plan.outages if each.start < self.plan.lifetime]
        return max([self.at, *before])

    def when(self, time: float) -> str:
        date = self.clock.date(time, math.ceil)
        return number(time, self.clock.unit) + (f" ({date.isoformat(' ')})" if date else "")

    def barriers(self) -> Iterator[str]:
        """From when there are how many, if a fallback lies ahead."""
        plan, now, steps = self.plan, self.at, []
        if not any(each.end > self.at for each in plan._fallbacks):
            return
        for start, end, count in plan.outages:
            if end > now:
                steps += [(now, plan.k)] * (start > now * (1 + TIME_ROUNDING))
                steps.append((max(start, now), count))
                now = end
        if now < plan._end:
            steps.append((now, plan.k))
        if plan._end < math.inf and steps[-1][1]:
            steps.append((plan._end, 0))
        none = "none that is guaranteed" if plan.breach_free else "none"
        words = (f"{count or none} from {self.when(time)}" for time, count in steps)
        yield f"Barriers: {'; '.join(words)}"
        if not plan._standing[-1]:
            yield f"  Cameras keep watch all the same, until {self.when(plan._end)}"

    def repair(self) -> Repair | None:
        from camfence.planning.fallback import best_repair

        return best_repair(self.network, self.plan)

    def repair_line(self, repair: Repair | None) -> Iterator[str]:
        if repair is not None:
            camera = self.network.cameras[repair.camera]
            (place,) = places(self.network.site, np.column_stack([camera.x, camera.y]))
            lasts = (
                "for good"
                if repair.limit == math.inf
                else f"for up to {number(repair.limit, self.clock.unit)} from now"
            )
            gain = f"{counted(repair.barriers, 'barrier')} {lasts}"
            if self.plan.season:
                gain = f"{counted(repair.barriers, 'barrier')} by night"
            gain += ", unless an intruder may hold its ground" * self.plan.breach_free
            yield f"Best repair: {quoted(camera.id[0])} at {place}, which gives {gain}"

    def lifetimes(self) -> str:
        plan = self.plan
        unit = self.clock.unit
        before, most = (
            beside(t, plan.lifetime, unit) for t in (self.old.lifetime, plan.upper_bound)
        )
        bound = "the most that is left" if plan.is_optimal else f"at most {most}"
        return f"Lifetime: {before} before, {number(plan.lifetime, unit)} after ({bound})"

    def guarantee(self) -> Iterator[str]:
        plan = self.plan
        if not self._outages:
            until = (
                "throughout" if plan._end == plan.lifetime else f"until {self.when(plan.lifetime)}"
            )
            yield f"The site stays closed: the guarantee holds {until}"
        for outage in self._outages:
            if plan._fallbacks and outage.start < self.at * (1 - TIME_ROUNDING):
                yield f"Outage: {outage_words(outage, plan.k, self.clock)}"
            elif outage.end > outage.start:
                words = outage_words(outage, plan.k, self.clock)
                yield f"{self._cause()}: {words}, while replacements boot"
            elif outage.barriers:
                standing = f"{outage.barriers} of its {plan.k} barriers"
                yield f"{self._cause()}: the site is still closed, by {standing}"
            else:
                yield f"{self._cause()}: the site is OPEN until the new roster takes effect"
        if self._outages:
            yield f"The guarantee holds again from {self.when(self.restored)}"
            if not plan.handover:
                yield "  That allows no time to boot, since the plan has no handover"
        yield from self._against_waiting()

    def _against_waiting(self) -> Iterator[str]:
        plan = self.plan
        *earlier, watch = [each for each in plan._watches if len(each)] or [np.empty(0, np.int64)]
        if plan.breach_free and earlier:
            since = self.when(float(plan._times[watch[0]]))
            yield f"Breach-free only for those who enter from {since} on; search the ground"
        elif plan.breach_free and self.is_opened:
            yield "Breach-free, except for an intruder who passes the gap while it is open"
        elif plan.breach_free:
            yield "Breach-free: an intruder who waits for a change of shift is seen too"

    def _cause(self) -> str:
        lost = np.intersect1d(self.plan.resumptions[-1].failed, self.old.awake_at(self.at))
        if not len(lost):
            return "The cameras that are awake do not last"
        names = listed(self.network.cameras.id[lost.astype(int)].tolist(), 6)
        return (
            f"{'An awake camera has' if len(lost) == 1 else 'Awake cameras have'} failed, {names}"
        )

    def route(self, display: Display) -> Floats | None:
        from camfence.planning.gaps import open_route

        left = self.plan._ledger(self.network, self.at).charges()
        left[left <= max(self.plan.handover, TIME_ROUNDING * self.at)] = 0
        alive = self.network.replace(lifetime=left)
        return open_route(alive, display)[0]

    def ending(self, route: Floats | None) -> Iterator[str]:
        plan, when = self.plan, self.when(self.at)
        if route is not None:
            first, last = places(self.network.site, route[[0, -1]])
            ends = ", and the schedule ends there" * (plan._end <= self.at * (1 + TIME_ROUNDING))
            yield f"No barrier is left: the site is OPEN from {self.when(self._open_since)}{ends}"
            yield f"Unseen route: from {first} to {last}; --plot draws it, and --json lists it"
            return
        wanted = "barrier is" if plan.k == 1 else f"{plan.k} barriers that share no camera are"
        behind = " behind the ground that an intruder may hold" * plan.breach_free
        goes_on = plan._end > self.at * (1 + TIME_ROUNDING)
        end = (
            f"the guarantee ends at {self.when(plan.lifetime)}"
            if goes_on
            else f"the schedule ends at {when}, and with it the guarantee"
        )
        yield f"No {wanted} left{behind}: {end}"
        if len(plan.bottleneck):
            cameras = self.network.cameras[plan.bottleneck]
            (place,) = places(self.network.site, np.column_stack([cameras.x, cameras.y])[:1])
            yield f"The weakest place is near {place}: {listed(cameras.id.tolist(), 6)}"
        if plan.breach_free and self.standing:
            yield from self._against_waiting()
        if not goes_on:
            yield "The cameras that are left may yet hold a new plan that promises less"
