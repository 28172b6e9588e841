"""`camfence demo`: the whole job, on an invented site."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Callable, Iterator
from datetime import datetime
from typing import Any

import numpy as np

import camfence
from camfence._messages import counted, percent
from camfence.cli import described, outputs
from camfence.cli.muting import muted
from camfence.cli.progress import Display
from camfence.cli.text import number, places, show
from camfence.coverage.network import Network
from camfence.io.dates import clock_of
from camfence.io.project.options import Options
from camfence.model.obstacles import Obstacles
from camfence.model.season import Season
from camfence.model.sites import Strip
from camfence.scheduling.plan import Schedule

_FILES = ("camfence-demo.png", "camfence-demo.html")
_METHODS = ("robust", "enhancing", "optimal")
_UNIT = "days"
_GOAL = 90
_TURN = 60
_COMMON: dict[str, Any] = {"range": 26, "night_range": 20, "night_power": 1.2, "solar": 0.4}
_COMMON |= {"position_error": 0.3, "heading_error": 1}
_NEW = {"height": 4, "lifetime": 110, **_COMMON}
_WINTER = datetime(2030, 10, 1), 182
"""Its start, and its days."""
_FAILURES, _REPAIR = 0.5 / 365, 7
_BUILDINGS = ((22, 14, 14, 8), (48, 0, 10, 9), (112, -10, 12, 7), (140, -24, 16, 8))
"""West, south, length and width."""
_BARE = (74, 106)
"""No old camera stands between these x."""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--plot",
        action="append",
        metavar="FILE",
        help=f"a picture, a .gif or an .html map (default {' and '.join(_FILES)})",
    )
    add("--seed", type=int, default=0, help="another seed scatters other cameras (default 0)")
    add("--quiet", action="store_true", help="show no progress")


def run(args: Options) -> int:
    plots, missing = _drawable(args.plot)
    # A terminal's progress line is wiped. In a log, so short a run would leave a stray one.
    with Display(quiet=args.quiet or not sys.stderr.isatty()) as display:
        surveyed = _surveyed(args.seed)
        job = _Job(surveyed, display)
        lines = [*described.describe(surveyed), ""]
        with muted():
            for step in job.steps():
                name = step.__name__.capitalize()
                display(step.__name__)
                lines += [f"{'' if n else name:<10}{line}" for n, line in enumerate(step())]
        # Only a breach-free plan holds the intruder back, which is what an animation shows.
        for path in plots:
            is_moving = path.lower().endswith(".gif")
            plan = job.plans["breach-free" if is_moving else "resumed"]
            wanted = Options(plot=[path], plot_3d=None, tiles=None)
            clock = clock_of(plan.season, _UNIT, None)
            # A map can hide the old headings, which would crowd a picture.
            before = surveyed.cameras if path.lower().endswith(".html") else None
            outputs.draw(wanted, job.network, plan, clock, display, before=before)
    failure = [] if job.is_sound else ["FAILED: a schedule did not pass verification"]
    show([*lines, "", *failure, *missing, *outputs.saved(*plots)])
    return 0 if job.is_sound else 1


def _drawable(wanted: list[str] | None) -> tuple[list[str], list[str]]:
    """The files to draw, and a line for each default one whose extra is missing."""
    outputs.check_paths(wanted or _FILES, [])
    plots, missing = [], []
    for path in wanted or _FILES:
        try:
            outputs.check_pictures([path])
        except ModuleNotFoundError as error:
            if wanted:
                raise
            missing.append(f"Not drawn: {error}")
        else:
            plots.append(path)
    return plots, missing


def _surveyed(seed: int) -> Network:
    import shapely

    x = np.linspace(0, 180, 37)
    site = Strip.along(np.column_stack([x, 12 * np.sin(x * np.pi / 90)]), width=40)
    houses = [shapely.box(w, s, w + length, s + width) for w, s, length, width in _BUILDINGS]
    cameras = camfence.deploy(
        site,
        170,
        seed=seed,
        height=(4, 6),
        min_angle=10,
        lifetime=(10, 100),
        **_COMMON,
    )
    indoors = shapely.intersects_xy(shapely.union_all(houses), cameras.x, cameras.y)
    bare = (cameras.x > _BARE[0]) & (cameras.x < _BARE[1])
    return Network(site, cameras[~indoors & ~bare], obstacles=Obstacles(houses, height=8))


def _winter() -> Season:
    """Steps of an hour. The days are shortest, and the sun lowest, in the middle."""
    start, days = _WINTER
    day, hour = np.divmod(np.arange(24 * days) + 0.5, 24)
    depth = np.sin(np.pi * day / days)
    sun = np.cos(np.pi * np.minimum(np.abs(hour - 12) / (12 - 4 * depth), 1)).clip(min=0)
    return Season(1 / 24, sun == 0, sun * (0.7 - 0.4 * depth), start=start, time_unit=_UNIT)


class _Job:
    """Each step works on what the one before has left, and yields its lines of the summary."""

    def __init__(self, network: Network, display: Display) -> None:
        self.network, self.display = network, display
        self.plans: dict[str, Schedule] = {}
        self.is_sound = True

    def steps(self) -> list[Callable[[], Iterator[str]]]:
        prepare = [self.survey, self.place, self.aim, self.plan, self.verify]
        return [*prepare, self.season, self.resume, self.simulate]

    def survey(self) -> Iterator[str]:
        route = camfence.unseen_route(self.network)
        if route is None:
            yield f"These cameras last {number(camfence.max_lifetime(self.network), _UNIT)}"
        else:
            first, last = places(self.network.site, route[[0, -1]])
            yield f"No barrier: an intruder may cross unseen from {first} to {last}"

    def place(self) -> Iterator[str]:
        placed = camfence.place(self.network, _NEW, goal=_GOAL, progress=self.display)
        self.network = placed.network
        yield (
            f"Adding {counted(len(placed.added), 'camera')} (lower bound {placed.lower_bound}) "
            f"for a goal of {_GOAL} {_UNIT} closes the site for {placed.lifetime:.0f}"
        )

    def aim(self) -> Iterator[str]:
        aimed = camfence.aim(self.network, turn=_TURN, progress=self.display)
        self.network = aimed.network
        yield (
            f"Turning {counted(len(aimed.turned), 'camera')} by up to {_TURN} degrees makes that "
            f"{aimed.lifetime:.0f} {_UNIT}"
        )

    def plan(self) -> Iterator[str]:
        self.plans = {method: camfence.schedule(self.network, method) for method in _METHODS}
        self.plans["breach-free"] = camfence.schedule(self.network, breach_free=True)
        yield f"{'method':<13}{_UNIT:>7}{'shifts':>8}{'wake-ups':>10}"
        for name, plan in self.plans.items():
            note = "   the paper's" if name in _METHODS[:2] else ""
            yield f"{name:<13}{plan.lifetime:>7.0f}{len(plan.shifts):>8}{plan.wake_ups:>10}{note}"

    def verify(self) -> Iterator[str]:
        breaches = {name: self._verified(plan).breach for name, plan in self.plans.items()}
        days = [f"{name} on day {each.time:.0f}" for name, each in breaches.items() if each]
        yield f"An intruder who waits crosses {', '.join(days) or 'none of these'}"
        yield f"and is always seen under {', '.join(n for n in breaches if not breaches[n])}"

    def season(self) -> Iterator[str]:
        season = _winter()
        plan = camfence.schedule(self.network, season=season, progress=self.display)
        self.plans["season"] = plan
        self._verified(plan)
        yield (
            f"Through a winter of {season.duration:.0f} {_UNIT}, {season.night.mean():.0%} of it "
            f"night, the roster lasts {plan.lifetime:.0f}, in {counted(len(plan.shifts), 'shift')}"
        )

    def resume(self) -> Iterator[str]:
        plan = self.plans["season"]
        at = plan.lifetime // 3
        awake = plan.awake_at(at)
        lost = int(awake[len(awake) // 2])
        resumed = camfence.resume(self.network, plan, at, [lost], progress=self.display)
        self.plans["resumed"] = resumed
        self._verified(resumed)
        yield (
            f"Camera {self.network.cameras.id[lost]} fails on duty in the night of day {at:.0f}; "
            f"replanning keeps {resumed.lifetime:.0f} {_UNIT}"
        )

    def simulate(self) -> Iterator[str]:
        plan = self.plans["season"]
        service: dict[str, Any] = {"failures": _FAILURES, "repair": _REPAIR, "workers": 1}
        fixed, central = (
            camfence.simulate(self.network, policy, plan.lifetime, season=plan.season, **service)
            for policy in (plan, "central")
        )
        yield (
            f"With {counted(fixed.runs[0].failures, 'failure')}, a fixed roster closes the site "
            f"for {percent(fixed.closed)} of the time, and a planner for {percent(central.closed)}"
        )

    def _verified(self, plan: Schedule) -> camfence.Report:
        report = camfence.verify(self.network, plan, progress=self.display)
        self.is_sound &= report.ok
        return report
