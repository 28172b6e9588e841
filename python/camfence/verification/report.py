"""`verify` and its report."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain, islice
from typing import TYPE_CHECKING, Any

import numpy as np

from camfence._arrays import Indices
from camfence._host import Progress
from camfence._stored import Frozen
from camfence._tolerances import TIME_ROUNDING
from camfence.coverage.network import Network
from camfence.scheduling.plan import Schedule
from camfence.verification import cautions
from camfence.verification.barriers import Gaps, gaps_in_graph, gaps_on_site
from camfence.verification.batteries import Name, awake_in, batteries_of, gone, overdrawn, slivers
from camfence.verification.breach import Breach, first_breach
from camfence.verification.claims import Verdict, judge
from camfence.verification.exposure import Exposure, least_exposure
from camfence.verification.findings import Finding
from camfence.verification.footprints import Footprints
from camfence.verification.seasons import in_own_light, past_its_end, run_flat

if TYPE_CHECKING:
    from camfence.coverage.graph import Graph

_LISTED = 50
"""The most problems of one kind in a report."""


class Report(Frozen):
    """What `verify` found."""

    findings: tuple[Finding, ...]
    """Each fault, with its kind, its shift and its cameras."""
    cautions: tuple[str, ...] = ()  # also for a pickle of format 1 or 2
    """Sentences on why a schedule that is ok may guard less than it seems to."""
    proved_optimal: bool = False  # also for a pickle of format 1
    """Whether the bottleneck proves that no schedule lasts longer. False may mean only unproved."""
    _pending: tuple[Network, Schedule, Progress | None] | None
    _breach: Breach | None
    _unmeasured: tuple[Network, Schedule, Progress | None] | None
    _exposure: Exposure | None = None

    def __init__(self) -> None:
        raise TypeError("get a Report from camfence.verify")

    @property
    def problems(self) -> tuple[str, ...]:
        """The message of each finding. Shifts are numbered from 0, as in `plan.shifts`."""
        return tuple(finding.message for finding in self.findings)

    @property
    def ok(self) -> bool:
        """Whether every shift holds k disjoint barriers, outside `plan.outages`, every battery
        lasts, and no claim is found false: to be breach-free, the bottleneck or the upper bound.
        """
        return not self.findings

    @property
    def breach(self) -> Breach | None:
        """The first way across for an intruder who waits. None if there is none, or for a Graph.

        Unless the schedule claims to be breach-free, it is sought only when first read. It then
        reports to the `progress` that `verify` was given.
        """
        if pending := self._pending:
            vars(self).update(_breach=first_breach(*pending), _pending=None)
        return self._breach

    @property
    def exposure(self) -> Exposure | None:
        """The way across that is least in view, under any one shift. It is found when first read.

        None for a Graph, and if no shift claims a barrier.
        """
        if pending := self._unmeasured:
            vars(self).update(_exposure=least_exposure(*pending), _unmeasured=None)
        return self._exposure

    def _state(self) -> dict[str, Any]:
        # A callback belongs to its process, and often cannot be pickled.
        waiting = {"_pending": self._pending, "_unmeasured": self._unmeasured}
        return vars(self) | {name: work and (*work[:2], None) for name, work in waiting.items()}

    def _restore(self, state: dict[str, Any]) -> None:
        if "problems" in state:  # a pickle of format 1 or 2 has only the messages
            state["findings"] = tuple(Finding("other", each) for each in state.pop("problems"))
        # Up to format 3, a report kept its network only while its breach was yet to be sought.
        super()._restore({"_unmeasured": state["_pending"]} | state)

    def __bool__(self) -> bool:
        return self.ok

    def __repr__(self) -> str:
        if self.problems:
            more = f" (and {len(self.problems) - 1} more)" if len(self.problems) > 1 else ""
            return f"<Report: not ok, {self.problems[0]}{more}>"
        breach = f", breached at time {self._breach.time:g}" if self._breach else ""
        return f"<Report: ok{breach}>"


def verify(network: Network | Graph, plan: Schedule, *, progress: Progress | None = None) -> Report:
    """Check a schedule, ours or one made elsewhere, with geometry that the planner does not use.

    Footprints that come within 0.6 mm of each other meet; a gap of 3 mm is a gap. Batteries are
    checked under the schedule's own standby, handover, season and resumptions.
    """
    if not isinstance(network, Network) and not hasattr(network, "edges"):
        raise TypeError(f"verify takes a Network or a Graph first, not a {type(network).__name__}")
    if not isinstance(plan, Schedule):
        raise TypeError(
            f"plan is a {type(plan).__name__}; give a Schedule, as from Schedule.from_shifts"
        )
    lifetimes, draw = batteries_of(network)

    def name(camera: int) -> str:
        return f"camera {network.cameras.id[camera] if isinstance(network, Network) else camera!r}"

    listed = list(plan._shifts.all_barriers())
    barriers = [_existing(barrier, len(lifetimes)) for barrier in listed]
    if isinstance(network, Network):
        lit = in_own_light(network, plan)
        seen = barriers
        if lit[1] is not plan:
            seen = [_existing(each, len(lit[0].cameras)) for each in lit[1]._shifts.all_barriers()]
        footprints = Footprints(lit[0], listed=lit[1]._shifts.cameras)
        gaps, pending = gaps_on_site(*lit, footprints, seen, progress), (network, plan, progress)
    else:
        gaps, pending = gaps_in_graph(network, barriers, progress), None
    awake = awake_in(barriers, plan.k)
    kinds = (
        _strangers(plan, listed, barriers, len(lifetimes)),
        _missing_barriers(plan, gaps, len(lifetimes)),
        _unexcused_outages(plan),
        _shared(plan, barriers, len(lifetimes), name),
        gone(plan, awake, len(lifetimes), name),
        run_flat(network, plan, awake, name)
        if plan.season
        else overdrawn(plan, awake, lifetimes, draw, name),
        past_its_end(plan),
        slivers(plan, awake),
    )
    findings = tuple(chain.from_iterable(map(_first_few, kinds)))
    unmeasured, breach = pending, None
    if pending and plan.breach_free and not findings:
        breach, pending = first_breach(*pending, footprints), None
        findings = (_breached(breach),) if breach else ()
    verdict = Verdict(findings) if findings else judge(network, plan, barriers, progress)
    doubts = [*cautions.of_network(network)] if isinstance(network, Network) else []
    if isinstance(network, Network) and plan.breach_free:
        doubts += cautions.of_changes(network, plan)
    report = Report.__new__(Report)
    vars(report).update(
        **verdict._asdict(),
        cautions=tuple(map(str, chain(doubts, cautions.of_plan(plan)))),
        _pending=pending,
        _breach=breach,
        _unmeasured=unmeasured,
    )
    if progress:
        progress("checking barriers", len(barriers), len(barriers))
    return report


def _first_few(findings: Iterator[Finding]) -> Iterator[Finding]:
    yield from islice(findings, _LISTED)
    if further := next(findings, None):
        yield Finding(further.kind, f"there are more problems like the last {_LISTED}")


def _breached(breach: Breach) -> Finding:
    last = breach.legs[-1]
    x, y = last.route[-1].tolist()
    message = f"the schedule claims to be breach-free, but is breached at {breach.time:.15g}"
    return Finding("breach", message, last.shift, place=(x, y))


def _missing_barriers(plan: Schedule, gaps: Gaps, count: int) -> Iterator[Finding]:
    for at, gap in gaps:
        shift, nth = divmod(at, plan.k)
        if nth < plan._standing[shift]:
            light = " at night" if plan.season and plan._at_night[shift] else ""
            message = f"{_title(plan, at)} is no barrier{light}: {gap.why}"
            yield Finding("gap", message, shift, tuple(c % count for c in gap.cameras), gap.place)


def _title(plan: Schedule, barrier: int) -> str:
    shift, nth = divmod(barrier, plan.k)
    return f"shift {shift}" if plan.k == 1 else f"list {nth} of shift {shift}"


def _unexcused_outages(plan: Schedule) -> Iterator[Finding]:
    """An outage is a wait for cameras to boot, or a fallback, which only a resumption can end."""
    for _, end, _ in plan.outages if plan._fallbacks else ():
        is_whole_again = end < plan._end and not any(each.start == end for each in plan.outages)
        slack = TIME_ROUNDING * end
        if is_whole_again and not any(
            -slack <= end - each.at <= plan.handover + slack for each in plan.resumptions
        ):
            yield Finding("outage", f"a fallback ends at {end:.15g}, but no resumption ends it")
    for each in plan.resumptions:
        ready = (each.at + plan.handover) * (1 + TIME_ROUNDING)
        if (outage := each.outage) and not each.at <= outage.start <= outage.end <= ready:
            yield Finding(
                "outage",
                f"the outage from {outage.start:.15g} to {outage.end:.15g} is not within one "
                f"handover of the resumption at {each.at:.15g}",
            )


def _existing(cameras: Indices, count: int) -> Indices:
    known = (cameras >= 0) & (cameras < count)
    return cameras if known.all() else cameras[known]


def _strangers(
    plan: Schedule, listed: list[Indices], barriers: list[Indices], count: int
) -> Iterator[Finding]:
    for at, (given, kept) in enumerate(zip(listed, barriers, strict=True)):
        if given is not kept:
            stranger = int(np.setdiff1d(given, kept)[0])
            message = (
                f"{_title(plan, at)} names camera index {stranger}, but there are {count} cameras"
            )
            yield Finding("unknown_camera", message, at // plan.k, (stranger,))


def _shared(plan: Schedule, barriers: list[Indices], count: int, name: Name) -> Iterator[Finding]:
    last = np.full(count, -1)
    for at, cameras in enumerate(barriers if plan.k > 1 else ()):
        shift, nth = divmod(at, plan.k)
        for camera in np.unique(cameras[last[cameras] >= at - nth]).tolist():
            yield Finding(
                "shared_camera",
                f"shift {shift} has {name(camera)} in barriers {last[camera] % plan.k} and {nth}, "
                "which must share no camera",
                shift,
                (camera,),
            )
        last[cameras] = at
