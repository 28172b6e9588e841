"""Scheduling through night and sun. The core's through_season.cpp makes each pass.

A battery's *strain* is exp(16 * the share of it that is used). Each shift takes the k barriers that
add least strain, beside leaving their cameras asleep. So a camera whose panel would overflow is
free, and one that cannot soon recharge grows dear and is saved. Awake cameras cost a tenth less,
which spares changes. Under standby, a camera keeps what it needs to sleep out the season, if it
can.

A pass makes shifts of about one length, and changes at dusk and dawn if the light matters. The
first has a quarter of the median battery, and later ones a 12th, a 28th and a 64th; where waking is
dear, longer ones go first. The first pass that lasts is the plan, so a well-powered site gets few
shifts. If none lasts, up to six more put weight on the cameras that ended the one before. A plan
with no season is a candidate too.

The upper bound pools a cut's cameras into one battery with one panel, which loses no more to a full
charge than they do. No schedule outlasts that pool's carrying k barriers: at all times for a cut of
the day's links, and at night for a cut of the night's. Cuts are tried for several amounts of sun.
The bound ignores standby and handover, so it is loose where those are large. `verify` proves a plan
optimal if it lasts the season, and otherwise neither proves nor refutes its bound and bottleneck.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from camfence._arrays import Floats, Indices
from camfence._core import Ledger, Timeline
from camfence._host import Progress
from camfence._tolerances import TIME_ROUNDING
from camfence.coverage.graph import Graph
from camfence.coverage.network import Network
from camfence.coverage.piece_graph import PieceGraph
from camfence.model.season import Season
from camfence.model.shifts import NOBODY, Shifts
from camfence.scheduling.packing import flows, optimal
from camfence.scheduling.power import optimal_with_power
from camfence.scheduling.problem import problem_of, supply_of

_PACES = (1 / 4, 1 / 12, 1 / 28, 1 / 64)
"""How long a shift is, pass by pass, as a share of a usual battery. Few shifts come first."""
_SLOW_PACES, _DEAR_WAKING = (2.0, 1.0, 0.5), 0.005
"""Those come before them, where a handover takes over this share of such a battery."""
_MOST_SHIFTS = 20_000
"""No pass aims at more, unless the light changes more often."""
_MOST_RETRIES, _MOST_LINKS = 6, 600_000_000
"""At the best pace. No retry starts once the passes have looked at so many links."""
_RISE = 2.0
"""The factor on the weight of a camera that ended the last pass."""
_NEAR_ENOUGH = 0.998
"""No further pass is made once one reaches this share of a bound within the season."""
_SLIGHT = 1e-6
"""The share of its battery that even an empty camera counts for, so that a cut lists it."""
_STAGE = "planning the season"


def through_season(
    network: Network | Graph, ledger: Ledger, season: Season, k: int, progress: Progress | None
) -> tuple[Shifts, float, Indices]:
    """Shifts from the ledger's present, a bound on any schedule's time, and the spent cameras."""
    outlook = Outlook(network, ledger, season, k)
    if outlook.left <= TIME_ROUNDING * season.duration:
        return Shifts.none(k), 0.0, NOBODY
    if outlook.by_night.is_closed:
        shifts = optimal(outlook.by_night, ledger.charges(), k)[0]
        return outlook.within(shifts), outlook.left, NOBODY

    best, limit = Timeline(ledger, k), None
    for timeline in outlook.passes(progress):
        if season._is_lasted(timeline.ledger().now):
            return timeline.shifts(), outlook.left, NOBODY
        limit = outlook.bound() if limit is None else limit
        best = timeline if timeline.now() > best.now() * (1 + TIME_ROUNDING) else best
        if best.now() >= limit * (_NEAR_ENOUGH if limit < outlook.left else 1):
            break
    assert limit is not None
    shifts, after = best.shifts(), best.ledger()
    # Flows are exact where night and sun do not matter, and a season should never do worse.
    if shifts.lifetime < limit * (1 - TIME_ROUNDING):
        plain = outlook.at_worst()
        if plain.lifetime > shifts.lifetime * (1 + TIME_ROUNDING):
            shifts, after = plain, outlook.after(plain)
    if season._is_lasted(after.now):
        return shifts, outlook.left, NOBODY
    spent = outlook.spent_cut(after)
    limit = min(limit, *(ledger.pooled_endurance(spent, k, d) for d in outlook.lights_of(spent)))
    return shifts, max(limit, shifts.lifetime), spent


class Outlook:
    """The rest of a season, from a ledger's present."""

    def __init__(self, network: Network | Graph, ledger: Ledger, season: Season, k: int) -> None:
        self.ledger, self.season, self.k = ledger, season, k
        self.left = max(season.duration - ledger.now, 0.0)
        self.by_night = self.by_day = problem_of(network)[0]
        if isinstance(network, Network) and not season.night.all():
            self.by_day = network._by_day._piece_graph
        lifetimes, self._night_power, self._solar = supply_of(network)
        # A battery that outlasts the season at any draw is as good as mains power.
        self._ample = 2 * season.duration * np.maximum(self._night_power, 1)
        is_out = ledger.endurances(0) == -np.inf
        self._full = np.where(is_out, 0, np.maximum(lifetimes, ledger.charges()))

    def passes(self, progress: Progress | None) -> Iterator[Timeline]:
        """Ever shorter shifts, and then more weight on the cameras that were in the way."""
        count = len(self._full)
        night = self.by_night.searches(count)
        day = night if self.by_day is self.by_night else self.by_day.searches(count)
        batteries = (self._full / np.maximum(self._night_power, 1))[self.by_day.owner]
        batteries = batteries[(batteries > 0) & (batteries < np.inf)]
        usual = float(np.median(batteries)) if len(batteries) else np.inf
        is_dear = self.ledger.shortest_shift > _DEAR_WAKING * usual
        shares = np.array(_SLOW_PACES * is_dear + _PACES)
        paces = np.clip(usual * shares, self.left / _MOST_SHIFTS, self.left).tolist()
        # The night's barriers need no change at dusk, so they come first.
        tries = list(dict.fromkeys([(night, paces[0]), *((day, pace) for pace in paces)]))
        weights, links, best, last = np.ones(count), 0, tries[0], Timeline(self.ledger, self.k)
        for done in range(len(tries) + _MOST_RETRIES):
            if done >= len(tries):
                if links > _MOST_LINKS:
                    return
                weights[self.spent_cut(last.ledger())] *= _RISE
            if progress:
                progress(_STAGE, done, len(tries) + _MOST_RETRIES)
            by_day, pace = tries[done] if done < len(tries) else best
            timeline = Timeline(self.ledger, self.k)
            links += timeline.through_season(by_day, night, pace, weights)
            yield timeline
            if done >= len(tries) or timeline.now() >= last.now():
                best, last = (by_day, pace), timeline

    def at_worst(self) -> Shifts:
        """Shifts that need neither daylight nor sun."""
        pieces = self.by_night if self.season.night.any() else self.by_day
        worst = self.ledger.at_worst()
        if worst.is_free:
            return self.within(optimal(pieces, worst.charges(), self.k)[0])
        return self.within(optimal_with_power(pieces, worst, self.k, None)[0])

    def within(self, shifts: Shifts) -> Shifts:
        """The shifts, cut off at the season's end."""
        starts = np.append(0, np.cumsum(shifts.durations))[:-1]
        begun = shifts.first(int(np.searchsorted(starts, self.left * (1 - TIME_ROUNDING))))
        durations = np.minimum(begun.durations, self.left - starts[: len(begun)])
        # A last shift that is now too short starts earlier, if the one before can spare the time.
        # Only the end of a resumed plan may be short.
        least = self.ledger.shortest_shift
        if len(begun) and durations[-1] < least and not self.ledger.now:
            if len(begun) == 1 or durations[-2:].sum() < 2 * least:
                return begun.first(len(begun) - 1)
            durations[-2:] = durations[-2:].sum() - least, least
        return begun.lasting(durations)

    def after(self, shifts: Shifts) -> Ledger:
        ledger = Timeline(self.ledger, self.k).ledger()
        for at, duration in enumerate(shifts.durations.tolist()):
            ledger.serve(np.concatenate(shifts.barriers(at)), duration)
        return ledger

    def is_dark(self, after: Ledger) -> bool:
        """Whether the next shift would meet the night."""
        now = np.array([after.now])
        least = max(after.shortest_shift, _SLIGHT * self.season.step)
        least = max(least, 4 * TIME_ROUNDING * after.now)
        return bool(self.season._meets_night(now, np.minimum(now + least, self.season.duration))[0])

    def spent_cut(self, after: Ledger) -> Indices:
        """The cameras that have least left, of which any barrier in the next light needs one."""
        full = np.minimum(self._full, self._ample)
        left = np.where(after.can_serve(), np.minimum(after.charges(), full), 0) + _SLIGHT * full
        return self._cut(self.by_night if self.is_dark(after) else self.by_day, left)

    def lights_of(self, cut: Indices) -> list[bool]:
        """True, since every barrier at night needs that cut; and False if every other does too."""
        others = (self._full > 0).astype(np.float64)
        others[cut] = 0
        return [True] + [False] * (not flows.min_cut(self.by_day, others, 1)[0])

    def bound(self) -> float:
        """No schedule lasts longer from now. Cuts are sought for several amounts of sun."""
        return min(self.ledger.pooled_endurance(cut, self.k, dark) for cut, dark in self.cuts())

    def cuts(self) -> Iterator[tuple[Indices, bool]]:
        """Cameras of which every barrier needs one, and whether that is so only at night."""
        total = float(self.season.sun.sum()) * self.season.step * bool(self._solar.any())
        held = self.ledger.charges() + _SLIGHT * np.minimum(self._full, self._ample)
        for sun in dict.fromkeys([0, *(total / 4.0 ** np.arange(5)).tolist()]):
            supply = np.minimum(held + self._solar * sun * (self._full > 0), self._ample)
            yield self._cut(self.by_day, supply), False
            if self.season.night.any():
                yield self._cut(self.by_night, supply / self._night_power), True

    def _cut(self, pieces: PieceGraph, capacities: Floats) -> Indices:
        return np.unique(pieces.owner[flows.min_cut(pieces, capacities, self.k)[1]])
