"""`camfence resume`."""

from __future__ import annotations

import argparse
import math
import re
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime

import numpy as np

import camfence
from camfence._arrays import Floats
from camfence._messages import Caution, counted, deliver, listed, quoted
from camfence._tolerances import TIME_ROUNDING
from camfence.cli import inputs, outputs
from camfence.cli.model import duration
from camfence.cli.muting import muted
from camfence.cli.planned import outage_words, read_plan
from camfence.cli.power import power_line
from camfence.cli.progress import Display
from camfence.cli.text import coordinates, finite, number, places, show
from camfence.coverage.network import Network
from camfence.io.schedules.files import check_schedule_path, write_schedule
from camfence.io.schedules.roster import Clock
from camfence.io.schedules.schedule_json import dump
from camfence.model.cameras import Cameras
from camfence.scheduling.plan import Schedule


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("plan", metavar="PLAN", help="a schedule saved as .json")
    add = parser.add_argument_group("what has happened").add_argument
    add("--at", required=True, metavar="TIME", help="as in 36h, or a clock time with --start")
    add("--failed", action="append", default=[], metavar="ID,ID", help="cameras that are gone")
    add("--remaining", metavar="FILE", help="a table of id and battery, as the time left")
    inputs.add_network(parser)
    add = outputs.add_report(parser).add_argument
    add("--out", action="append", required=True, metavar="FILE", help=".json, .csv or .geojson")
    add("--start", metavar="TIME", help="when the plan began, as in 2030-06-01T18:00")


def run(args: argparse.Namespace) -> int:

    files = [*args.out, *args.plot, args.plot_3d]
    sources = [args.plan, args.cameras, args.site, args.terrain, args.remaining, *args.obstacles]
    outputs.check_paths(files, sources)
    outputs.check_pictures(args.plot, args.plot_3d, args.tiles)
    with Display(quiet=args.quiet) as display:
        saved, given, old = read_plan(args, display)
        network, unit = given.network, given.time_unit
        if found := saved.contradictions(old).values():
            raise ValueError(f"{args.plan}: {'; '.join(found)}; correct the file, or plan again")
        if saved.document.get("breach_free") and not old.breach_free:
            raise ValueError(f"{args.plan} is breach-free in the other direction; drop --reverse")
        for path in args.out:
            check_schedule_path(path, network.site)
        clock = None if args.start is None else Clock(args.start, unit)
        at, failed = _at(args, old, unit, clock), _failed(args.failed, network.cameras)
        remaining = _remaining(args, given, old)
        display("scheduling")
        with muted():
            plan = camfence.resume(network, old, at, failed, remaining, progress=display)
            story = _Story(network, old, plan, unit, clock)
            route = story.route(display) if story.is_over else None
        display("saving")
        for path in args.out:
            write_schedule(path, network, plan, start=args.start, time_unit=unit)
        page = outputs.page(args, given)
        outputs.draw(network, plan, args.plot, args.plot_3d, display, page, route=route)
    changed = network.cameras.id[old._roster.differences(plan._roster)].tolist()
    state = list(story.ending(route) if story.is_over else story.guarantee())
    if args.json:
        dump(
            sys.stdout,
            network,
            plan,
            **given.facts(*state),
            at=at,
            lifetime_before=finite(old.lifetime),
            opened=story.is_over or story.is_opened,
            guaranteed_from=None if story.is_over else story.restored,
            changed=changed,
            unseen_route=None if route is None else coordinates(network.site, route),
        )
    else:
        names = network.cameras.id[failed].tolist()
        lines = [
            f"Resumed at {story.when(at)}: {len(failed):,} failed"
            + f" ({listed(names, 6)})" * bool(names)
            + f", {len(remaining):,} measured",
            power_line(plan._power, unit),
            *state,
            story.lifetimes(),
            f"Rosters changed: {counted(len(changed), 'camera')}, {listed(changed, 12)}"
            + "; --json lists all" * (len(changed) > 12)
            if changed
            else "Rosters changed: none",
        ]
        show([*given.lines(), "", *lines, *outputs.saved(*files)])
    return int(story.is_over)


def _at(args: argparse.Namespace, plan: Schedule, unit: str | None, clock: Clock | None) -> float:
    if not re.match(r"\d{4}-\d\d-|\d+:", args.at):
        at = duration("--at ", args.at, unit)
    elif clock is None:
        raise ValueError(f"--at {args.at} is a clock time; say with --start when the plan began")
    else:
        try:
            moment = datetime.fromisoformat(args.at)
        except ValueError:
            raise ValueError(
                f"--at {args.at} is not a date and time; write it as in 2030-06-01T18:00"
            ) from None
        at = clock.time(moment)
    earliest = plan.resumptions[-1].at if plan.resumptions else 0
    if not earliest <= at <= max(plan.lifetime, earliest) or at == math.inf:
        since = ", when it was last resumed," * bool(earliest)
        until = (
            f"to {plan.lifetime:.15g} {unit or ''}".strip() if plan.lifetime < math.inf else "on"
        )
        raise ValueError(
            f"--at {args.at} is outside the plan; give a time from {earliest:.15g}{since} {until}"
        )
    return at


def _failed(given: list[str], cameras: Cameras) -> list[int]:
    """An id that holds a comma can have a flag to itself."""
    from camfence.io.batteries import finder

    find, failed = finder(cameras), set()
    for text in given:
        names = [text] if find(text) is not None else map(str.strip, text.split(","))
        for name in filter(None, names):
            if (camera := find(name)) is None:
                raise ValueError(
                    f"--failed names {quoted(name)}, which is no camera's id; "
                    f"the ids are {listed(cameras.id.tolist(), 4)}"
                )
            failed.add(camera)
    return sorted(failed)


def _remaining(args: argparse.Namespace, given: inputs.Inputs, plan: Schedule) -> dict[int, float]:
    from camfence.io.batteries import read_batteries

    if args.remaining is None:
        return {}
    cameras = given.network.cameras
    left, notes = read_batteries(
        args.remaining,
        cameras,
        given.time_unit,
        columns=given.layout.columns,
        encoding=args.encoding,
        decimal=args.decimal,
    )
    if back := [cameras.id[c] for each in plan.resumptions for c in each.failed if left.get(c)]:
        notes.append(Caution(f"{listed(back, 6)} failed earlier; a battery brings no camera back"))
    deliver(notes, given.notes.append, strict=args.strict)
    return left


@dataclass(frozen=True)
class _Story:
    network: Network
    old: Schedule
    plan: Schedule
    unit: str | None
    clock: Clock | None

    @property
    def at(self) -> float:
        return self.plan.resumptions[-1].at

    @property
    def is_over(self) -> bool:
        return self.plan.lifetime <= self.at * (1 + TIME_ROUNDING)

    @property
    def _outages(self) -> list[camfence.Outage]:
        """The one that this run found, and any that was under way."""
        own = self.plan.resumptions[-1].outage
        return [each for each in self.plan.outages if each is own or each.end > self.at]

    @property
    def is_opened(self) -> bool:
        return any(not each.barriers for each in self._outages)

    @property
    def restored(self) -> float:
        return max((each.end for each in self._outages), default=self.at)

    def when(self, time: float) -> str:
        on_clock = f" ({self.clock.text(time, math.ceil)})" if self.clock else ""
        return number(time, self.unit) + on_clock

    def lifetimes(self) -> str:
        plan = self.plan
        bound = (
            "the most that is left" if plan.is_optimal else f"at most {number(plan.upper_bound)}"
        )
        before, after = number(self.old.lifetime), number(plan.lifetime, self.unit)
        return f"Lifetime: {before} before, {after} after ({bound})"

    def guarantee(self) -> Iterator[str]:
        plan = self.plan
        if not self._outages:
            yield "The site stays closed: the guarantee holds throughout"
        for outage in self._outages:
            if outage.end > outage.start:
                words = outage_words(outage, plan.k, self.unit)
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
        if plan.breach_free and self.is_opened:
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
            yield f"No barrier is left: the site is OPEN from {when}, and the schedule ends there"
            yield f"Unseen route: from {first} to {last}; --plot draws it, and --json lists it"
            return
        wanted = "barrier is" if plan.k == 1 else f"{plan.k} barriers that share no camera are"
        behind = " behind the ground that an intruder may hold" * plan.breach_free
        yield f"No {wanted} left{behind}: the schedule ends at {when}, and with it the guarantee"
        if len(plan.bottleneck):
            cameras = self.network.cameras[plan.bottleneck]
            (place,) = places(self.network.site, np.column_stack([cameras.x, cameras.y])[:1])
            yield f"The weakest place is near {place}: {listed(cameras.id.tolist(), 6)}"
        yield "The cameras that are left may yet hold a new plan that promises less"
