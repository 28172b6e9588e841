"""`camfence demo`: the whole job, on an invented site."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Iterator

import numpy as np

import camfence
from camfence._messages import counted
from camfence.cli import described, outputs
from camfence.cli.muting import muted
from camfence.cli.progress import Display
from camfence.cli.text import number, places, show
from camfence.coverage.network import Network
from camfence.model.obstacles import Obstacles
from camfence.model.sites import Strip
from camfence.scheduling.plan import Schedule

_FILES = ("camfence-demo.png", "camfence-demo.html")
_METHODS = ("robust", "enhancing", "optimal")
_UNIT = "days"
_GOAL = 90
_TURN = 60
_NEW = {"height": 4, "range": 20, "lifetime": 90, "position_error": 0.3, "heading_error": 1}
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


def run(args: argparse.Namespace) -> int:
    plots, missing = _drawable(args.plot)
    # A terminal's progress line is wiped. In a log, so short a run would leave a stray one.
    with Display(quiet=args.quiet or not sys.stderr.isatty()) as display:
        surveyed = _surveyed(args.seed)
        job = _Job(surveyed, display)
        lines = [*described.describe(surveyed), ""]
        with muted():
            for step in (job.survey, job.place, job.aim, job.plan, job.verify, job.resume):
                name = step.__name__.capitalize()
                display(step.__name__)
                lines += [f"{'' if n else name:<8}{line}" for n, line in enumerate(step())]
        page = {"time_unit": _UNIT, "before": surveyed.cameras}
        outputs.draw(job.network, job.plans["breach-free"], plots, None, display, page)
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
        range=20,
        min_angle=10,
        lifetime=(10, 100),
        position_error=_NEW["position_error"],
        heading_error=_NEW["heading_error"],
    )
    indoors = shapely.intersects_xy(shapely.union_all(houses), cameras.x, cameras.y)
    bare = (cameras.x > _BARE[0]) & (cameras.x < _BARE[1])
    return Network(site, cameras[~indoors & ~bare], obstacles=Obstacles(houses, height=8))


class _Job:
    """Each step works on what the one before has left, and yields its lines of the summary."""

    def __init__(self, network: Network, display: Display) -> None:
        self.network, self.display = network, display
        self.plans: dict[str, Schedule] = {}
        self.is_sound = True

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
            f"{number(aimed.lifetime, _UNIT)}"
        )

    def plan(self) -> Iterator[str]:
        self.plans = {method: camfence.schedule(self.network, method) for method in _METHODS}
        self.plans["breach-free"] = camfence.schedule(self.network, breach_free=True)
        yield f"{'method':<13}{_UNIT:>7}{'shifts':>8}{'wake-ups':>10}"
        for name, plan in self.plans.items():
            note = "   the paper's" if name in _METHODS[:2] else ""
            yield f"{name:<13}{plan.lifetime:>7.0f}{len(plan.shifts):>8}{plan.wake_ups:>10}{note}"

    def verify(self) -> Iterator[str]:
        for name, plan in self.plans.items():
            yield f"{name:<13}{self._verdict(plan)}"

    def resume(self) -> Iterator[str]:
        plan = self.plans["breach-free"]
        at = plan.lifetime // 3
        awake = plan.awake_at(at)
        lost = int(awake[len(awake) // 2])
        resumed = camfence.resume(self.network, plan, at, [lost], progress=self.display)
        yield (
            f"Camera {self.network.cameras.id[lost]} fails on day {at:.0f}; replanning keeps "
            f"{resumed.lifetime:.0f} of the {plan.lifetime:.0f} breach-free {_UNIT}"
        )
        if not camfence.verify(self.network, resumed).ok:
            self.is_sound = False

    def _verdict(self, plan: Schedule) -> str:
        report = camfence.verify(self.network, plan, progress=self.display)
        if not report.ok:
            self.is_sound = False
            return report.problems[0]
        if report.breach is None:
            return "every shift holds, and an intruder who waits is always seen"
        self.is_sound &= not plan.breach_free
        day = report.breach.time
        return f"every shift holds, but an intruder who waits crosses on day {day:.0f}"
