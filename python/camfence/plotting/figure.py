"""`plot`: a map of the site above a timeline of the shifts.

A site with over 5,000 cameras, or more than 60 times as long as they see, gets an overview and a
close-up. The close-up is on the breach, the gap, the unseen route, the changed cameras, the
thinnest place or the bottleneck; choose another with `window`. In a window with over 5,000 cameras
they are drawn as dots, and only the awake ones have footprints.

Maps of before and after mark each turned camera with a dart along its heading, and outline their
footprints if at most 30 are in view. Where there was no barrier, the first map has the unseen
route.

The timeline marks the upper bound if the plan falls short of it, unless it is ten times as long.
"""

from __future__ import annotations

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import cast

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from numpy.typing import ArrayLike

from camfence._arrays import Floats, Ints
from camfence._host import Progress
from camfence._messages import counted
from camfence.coverage.network import Network
from camfence.io.dates import clock_of
from camfence.maps.changes import Changes
from camfence.maps.charge import Charge
from camfence.maps.view import (
    View,
    check,
    check_breach,
    checked_exposure,
    checked_gap,
    chosen_shifts,
    failed_in,
    in_first_light,
)
from camfence.model.cameras import Cameras
from camfence.model.clock import Clock
from camfence.model.polylines import polyline
from camfence.planning.gaps import unseen_route
from camfence.plotting import changes, charge, layers, obstacles, style
from camfence.plotting import timeline as bars
from camfence.scheduling.plan import Schedule
from camfence.verification.breach import Breach
from camfence.verification.exposure import Exposure

_WIDTH = 10.0
"""Inches."""
_TITLE_LETTERS = 105
"""So many fit on a line."""


@dataclass(frozen=True)
class _Story:
    """What a picture tells, beyond the network."""

    plan: Schedule | None
    clock: Clock
    shifts: Sequence[int]
    """Those whose footprints are coloured."""
    breach: Breach | None
    route: Floats | None
    changes: Changes | None
    gap: Floats | None
    exposure: Exposure | None = None
    is_paired: bool = False
    """Whether the page has a map of before and one of after."""

    @property
    def few_shifts(self) -> bool:
        """Whether each shift can have a colour of its own, without making a tangle."""
        if self.plan is None or self.plan.k > 1 or len(self.plan._shifts.cameras) > 100:
            return False
        return len(self.plan.shifts) <= len(style.BARRIERS)

    def colour(self, shift: int, nth: int) -> str:
        if self.few_shifts:
            return style.colour(shift)
        if len(self.shifts) > 1:
            return style.colour(self.shifts.index(shift)) if shift in self.shifts else style.MUTED
        return style.colour(nth)


def plot(
    network: Network,
    plan: Schedule | None = None,
    *,
    shift: int | None = None,
    breach: Breach | None = None,
    route: ArrayLike | None = None,
    before: Cameras | None = None,
    before_plan: Schedule | None = None,
    gap: ArrayLike | None = None,
    exposure: Exposure | None = None,
    window: ArrayLike | None = None,
    time_unit: str | None = None,
    start: datetime | str | None = None,
    ax: Axes | None = None,
    timeline: Axes | None = None,
    progress: Progress | None = None,
) -> Figure:
    """Draw a network and its schedule, and return the figure.

    The footprints of one `shift` are coloured: by default the first, the one at the last
    resumption, or the two between which a `breach` (from `verify`) slips. `route` is a way across
    to draw; for a plan without shifts it is `unseen_route(network)`. `window` is (west, south,
    east, north). Without one, a large site gets an overview and a close-up of the route, the
    breach, the exposure or the bottleneck. An `exposure` (from `verify`) marks the thinnest place,
    and its shift is the one coloured, unless there is a breach.

    Cameras whose ids are not among `before` are marked as new, and those with another heading as
    turned, with their old footprints dotted. With `before_plan`, the schedule of `before`, a new
    figure shows those on a map of their own instead. `gap` is a point to mark as staying open.

    In a season each shift has the footprints of its own light, and a new figure has a panel of the
    batteries' charge. `time_unit` names the unit of the lifetimes, and with a `start` times are
    dates. A season gives both, if it has them.

    The map goes on `ax` and the shifts on `timeline`. Given neither, it makes a pyplot figure.
    """
    check(network, plan)
    shifts = chosen_shifts(plan, shift)
    check_breach(plan, breach)
    if (exposure := checked_exposure(plan, exposure)) and shift is None:
        shifts = [exposure.shift]
    if breach is not None and shift is None:
        shifts = [leg.shift for leg in breach.legs[-2:]]
    if timeline is not None and plan is None:
        raise ValueError("a timeline shows the shifts of a plan; give the plan too")
    view = View(network, window, progress)
    if route is None and plan is not None and not plan.shifts:
        route = unseen_route(in_first_light(network, plan), progress=progress)
    way = None if route is None else polyline("route", route)
    changed = None if before is None else Changes.between(before, network.cameras)
    was = None
    if before_plan is not None:
        if before is None:
            raise ValueError("before_plan is the schedule of other cameras; give them as before")
        if changed and len(changed.cameras):
            check(was := network._with(before), before_plan)
    clock = clock_of(plan.season if plan else None, time_unit, start)
    story = _Story(plan, clock, shifts, breach, way, changed, checked_gap(gap), exposure)

    if ax is None and timeline is None:
        whole = view
        if window is None and (close := view.close_up(_focus(view, story))) is not None:
            view = View(network, close, progress)
        story = replace(story, is_paired=was is not None)
        shares = plan and Charge.of(network, plan, progress)
        panels = _page(whole, view, story, has_charge=shares is not None)
        ax, timeline = panels["map"], panels.get("timeline")
        if was and before_plan:
            earlier = View(was, view.window, progress)
            _before(panels["before"], earlier, before_plan, clock, network, progress)
        if "overview" in panels:
            _overview(panels["overview"], whole, view.window, story)
        if plan and shares:
            charge.draw(panels["charge"], plan, clock, shares)
    if ax is not None:
        _map(ax, view, story)
    if timeline is not None and plan is not None:
        strong = range(len(plan.shifts)) if story.few_shifts else shifts
        bars.draw(timeline, plan, clock, story.colour, strong, breach.time if breach else None)
    figure = cast(Axes, ax or timeline).figure
    return figure.figure


def _focus(view: View, story: _Story) -> Floats:
    if story.breach:
        last = story.breach.legs[-2:]
        return np.vstack([leg.route for leg in last])
    if story.gap is not None:
        return story.gap[None]
    if story.route is not None:
        return story.route
    if story.changes and len(story.changes.cameras):
        return view.positions[story.changes.cameras]
    if story.exposure:
        return story.exposure.route
    if story.plan and len(story.plan.bottleneck):
        return view.positions[story.plan.bottleneck]
    return view.network.site.entry[:1]


def _page(whole: View, view: View, story: _Story, *, has_charge: bool) -> dict[str, Axes]:
    """A new figure's map, and those of overview, before, timeline and charge that it needs."""
    import matplotlib.pyplot as plt

    def height(shown: View, most: float) -> float:
        return float(np.clip((_WIDTH - 0.9) * shown.size[1] / shown.size[0], 1.0, most))

    heights = {"overview": height(whole, 4.0)} if view is not whole else {}
    tall = height(view, 4.5 if heights or story.is_paired else 6.5)
    heights |= dict.fromkeys(["before", "map"] if story.is_paired else ["map"], tall)
    if story.plan and story.plan.shifts:
        heights["timeline"] = 0.9
    if has_charge:
        heights["charge"] = 1.3
    size = _WIDTH, sum(heights.values()) + 0.6 * len(heights) + 0.7 + 0.9 * story.is_paired
    figure = plt.figure(figsize=size, dpi=130, layout="constrained")
    column = figure.subplots(len(heights), squeeze=False, height_ratios=[*heights.values()])[:, 0]
    axes = dict(zip(heights, column, strict=True))
    for name, ax in axes.items():
        ax.set_label(name)
    title = textwrap.fill(_title(view.network, story), _TITLE_LETTERS)
    figure.suptitle(title, x=0.01, ha="left", fontsize=12, color=style.INK, parse_math=False)
    return axes


def _title(network: Network, story: _Story) -> str:
    plan, cameras = story.plan, counted(len(network.cameras), "camera")
    if story.changes and (words := story.changes.words()):
        cameras += f" ({words})"
    if plan is None:
        return cameras
    if not plan.shifts:
        if story.route is not None:
            return f"No barrier among {cameras}: an intruder can cross unseen"
        return f"No shift of {counted(plan.k, 'barrier')} among {cameras}"
    title = f"Lifetime {style.number(plan.lifetime, story.clock.unit)} from {cameras}"
    title += f", in {counted(len(plan.shifts), 'shift')}"
    title += f" of {plan.k} barriers" if plan.k > 1 else ""
    if plan._end > plan.lifetime:
        title += ", some in a fallback"
    if plan.season:
        lasts = plan.season._is_lasted(plan.lifetime)
        title += "; lasts the season" if lasts else "; does not last the season"
    if story.breach:
        return f"{title}; breached at {style.moment(story.clock, story.breach.time)}"
    return f"{title}; breach-free" if plan.breach_free else title


def _map(ax: Axes, view: View, story: _Story, when: str = "After") -> None:
    layers.site(ax, view)
    layers.side_names(ax, view)
    layers.cameras(ax, view)
    if plan := story.plan:
        failed = failed_in(plan, story.shifts)
        layers.failed(ax, view, failed)
        for shift in story.shifts:
            lit, name = view.in_light_of(plan, shift), view.shift_name(plan, shift)
            for nth, barrier in enumerate(plan.shifts[shift].barriers):
                barrier = barrier[~np.isin(barrier, failed_in(plan, [shift]))]
                if nth >= plan._standing[shift]:
                    label = f"awake in {name}, but no barrier" if len(barrier) else "_"
                elif len(story.shifts) == 1 and 1 < plan.k <= len(style.BARRIERS):
                    label = f"{name}, barrier {nth}"
                else:
                    label = "_" if nth else f"awake in {name}"
                layers.awake(ax, lit, barrier, story.colour(shift, nth), label)
            if len(story.shifts) == 1:
                obstacles.shadows(ax, lit, plan.shifts[shift].cameras)
        if not story.breach:
            if not view.is_crowded:
                _barriers(ax, view, plan, story)
            layers.bottleneck(ax, view, plan.bottleneck)
    if story.route is not None:
        layers.route(ax, story.route, "unseen route")
    if story.exposure:
        layers.exposure(ax, story.exposure, with_route=[*story.shifts] == [story.exposure.shift])
    if story.breach:
        layers.breach(ax, story.breach, story.clock)
    if story.changes:
        changes.draw(ax, view, story.changes, is_paired=story.is_paired)
    if story.gap is not None:
        layers.gap(ax, story.gap)
    title = f"{when}: lifetime {style.number(plan.lifetime, story.clock.unit)}" if plan else when
    layers.legend(ax, title if story.is_paired else None)


def _before(
    ax: Axes, view: View, plan: Schedule, clock: Clock, now: Network, progress: Progress | None
) -> None:
    """The map as it was, with the cameras marked that have turned since."""
    network = in_first_light(view.network, plan)
    route = None if plan.shifts else unseen_route(network, progress=progress)
    turned = Changes.between(now.cameras, view.network.cameras)
    turned = turned._replace(new=turned.new[:0])
    story = _Story(
        plan, clock, chosen_shifts(plan, None), None, route, turned, None, is_paired=True
    )
    _map(ax, view, story, "Before")


def _barriers(ax: Axes, view: View, plan: Schedule, story: _Story) -> None:
    if story.few_shifts:
        for at, shift in enumerate(plan.shifts):
            line = {"color": style.colour(at), "linewidth": 1.8, "zorder": 5}
            lit = view.in_light_of(plan, at)
            layers.spines(ax, lit, shift.barriers[: plan._standing[at]], **line)
            if at not in story.shifts:
                layers.posts(ax, lit, shift.barriers[0], style.colour(at))
        if plan.shifts:
            ax.plot([], [], color=style.INK, label="barrier, in its shift's colour")
    elif len(plan.shifts) > 1:
        every: dict[View, list[Ints]] = {}
        for at, shift in enumerate(plan.shifts):
            standing = shift.barriers[: plan._standing[at]]
            every.setdefault(view.in_light_of(plan, at), []).extend(standing)
        # A season's many shifts join most pairs of cameras, which would hide the footprints.
        alpha = float(np.clip(30 / len(plan.shifts), 0.06, 0.3)) if plan.season else 0.3
        faint = {"color": style.INK, "linewidth": 0.4, "alpha": alpha, "zorder": 2}
        for nth, (lit, barriers) in enumerate(every.items()):
            label = "_" if nth else "barriers of all shifts"
            layers.spines(ax, lit, barriers, label=label, **faint)


def _overview(ax: Axes, view: View, window: Floats, story: _Story) -> None:
    """The whole site, with the close-up marked."""
    to_scale = bool(view.size.max() < 12 * view.size.min())
    layers.site(ax, view, to_scale=to_scale)
    ax.locator_params(axis="x", nbins=4 if view.size[0] < 2 * view.size[1] else 8)
    layers.cameras(ax, view, footprints=False)
    for shift in story.shifts:
        for nth, barrier in enumerate(story.plan.shifts[shift].barriers if story.plan else ()):
            layers.posts(ax, view.by_day, barrier, story.colour(shift, nth))
    if story.plan and not story.breach:
        layers.bottleneck(ax, view, story.plan.bottleneck, names=False)
    for way in (story.route, story.breach.route if story.breach else None):
        if way is not None:
            ax.plot(*way.T, color=style.INTRUDER, zorder=8)
    if story.changes:
        changes.draw(ax, view, story.changes, footprints=False)
    # The frame is never too small to find.
    middle = shapely.get_coordinates(shapely.box(*window).centroid)[0]
    size = np.maximum(window[2:] - window[:2], view.size * (0.04 if to_scale else 0.01))
    frame = Rectangle(tuple(middle - size / 2), *size, fill=False, clip_on=False, zorder=9)
    frame.set(edgecolor=style.INTRUDER, linewidth=1.5)
    ax.add_artist(frame)
    scale = "" if to_scale else ", not to scale"
    ax.set_title(f"The whole site{scale}. The frame is enlarged below.", loc="left", fontsize=9)
