"""Shifts along an axis of time."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from datetime import UTC

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_rgba
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter, date2num
from matplotlib.ticker import MaxNLocator

from camfence._arrays import Floats
from camfence.io.dates import zone_name
from camfence.model.clock import SECONDS, Clock
from camfence.plotting import style
from camfence.scheduling.plan import Schedule

HEADROOM = 1.35
"""The axis is this many times as high as the highest bar."""


def spans(plan: Schedule) -> tuple[Floats, Floats]:
    """Where each shift's bar starts and stops. An endless one takes a quarter of the axis."""
    starts = plan._times[:-1]
    stops = starts + plan._shifts.durations
    return starts, np.where(np.isfinite(stops), stops, starts[-1] * 4 / 3 or 1)


def draw(
    ax: Axes,
    plan: Schedule,
    clock: Clock,
    colour: Callable[[int, int], str],
    strong: Sequence[int],
    breached_at: float | None = None,
) -> None:
    """A bar for each shift, as high as its cameras are many, with a block for each barrier."""
    style.plain_axes(ax)
    ax.set_xlabel("time", fontsize=8, color=style.MUTED)
    ax.set_ylabel("cameras\nawake", fontsize=8, color=style.MUTED)
    ax.yaxis.set_major_locator(MaxNLocator(3, integer=True))
    count = len(plan.shifts)
    if not count:
        return
    starts, stops = spans(plan)
    sizes = np.diff(plan._shifts.offsets).reshape(count, plan.k)
    high = sizes.cumsum(axis=1).ravel()
    low, left, right = high - sizes.ravel(), starts.repeat(plan.k), stops.repeat(plan.k)
    corners = np.array([(left, low), (right, low), (right, high), (left, high)]).transpose(2, 0, 1)
    faces = [
        to_rgba(colour(shift, nth), 0.85 if shift in strong else 0.4)
        for shift in range(count)
        for nth in range(plan.k)
    ]
    end, top = stops[-1] or 1, max(high.max(), 1)
    rim = np.where(right - left > end / 250, 0.5, 0)
    if plan.season and count > 100:
        rim[:] = 0  # among so many bars, a lone white rim would look like an outage
    bars = PolyCollection(
        list(corners), facecolors=faces, edgecolors="white", linewidths=rim, gid="shifts"
    )
    bars.set_antialiased(False)
    ax.add_collection(bars)
    time_axis(ax, plan, clock)
    end = ax.get_xlim()[1]
    if plan.handover:
        top = max(top, _switched_on(ax, plan, stops[-1]))
    ax.set_ylim(0, HEADROOM * top)
    for shift in range(count) if count <= 12 else ():
        if stops[shift] - starts[shift] > 0.07 * end:
            endless = ", endless" if plan._shifts.durations[shift] == np.inf else ""
            at = (starts[shift] + stops[shift]) / 2, sizes[shift].sum() + 0.04 * top
            ax.text(*at, f"shift {shift}{endless}", ha="center", va="bottom", fontsize=8)
    if plan._end == np.inf:
        ticks = ax.get_xticks()
        is_shown = (ticks >= 0) & (ticks <= starts[-1])
        dates = np.array([label.get_text() for label in ax.get_xticklabels()])[is_shown]
        ax.set_xticks(ticks[is_shown], dates.tolist() if clock.start else None)
        ax.plot(1, 0, ">", color=style.MUTED, transform=ax.transAxes, clip_on=False)
    elif _shows_bound(plan):
        _mark(ax, plan.upper_bound, "upper bound", style.MUTED)
    for resumption in plan.resumptions:
        _mark(ax, resumption.at, "resumed", style.MUTED)
    for outage in plan.outages:
        if outage.end > outage.start:
            # The fewer barriers stand, the deeper the red.
            shade = 0.5 * (1 - outage.barriers / plan.k) ** 2
            stop = min(outage.end, stops[-1])
            ax.axvspan(outage.start, stop, color=style.INTRUDER, alpha=shade, zorder=3)
    if breached_at is not None:
        _mark(ax, breached_at, "breach", style.INTRUDER)


def time_axis(ax: Axes, plan: Schedule, clock: Clock) -> None:
    """It runs on to the bound and to the season's end, if they are near. It counts plain time."""
    season, end = plan.season, spans(plan)[1][-1] or 1
    if _shows_bound(plan):
        end = max(1.01 * plan.upper_bound, end)
    if season and not season._is_lasted(plan.lifetime):
        end = max(season.duration if season.duration < 10 * end else 1.01 * end, end)
    ax.set_xlim(0 - plan.handover, end)
    label_times(ax, clock, end)


def label_times(ax: Axes, clock: Clock, end: float) -> None:
    """With dates from time 0 to `end`, if the clock has them."""
    words = "time" + f" ({clock.unit})" * bool(clock.unit)
    start, last = clock.date(0), clock.date(end)
    # The locator looks beyond the last date, and a calendar has no year 10,000.
    if start and last and last != start and last.year < 8000:
        zone = start.tzinfo or UTC
        start, last = start.replace(tzinfo=zone), last.replace(tzinfo=zone)
        days = clock.seconds / SECONDS["days"]
        first = date2num(start)  # type: ignore[no-untyped-call]
        dates = AutoDateLocator(zone, minticks=4)  # type: ignore[no-untyped-call]
        ticks = np.array(dates.tick_values(start, last))  # type: ignore[no-untyped-call]
        ticks = ticks[(ticks >= first) & (ticks <= first + end * days)]
        formatter = ConciseDateFormatter(dates, zone)  # type: ignore[no-untyped-call]
        labels = formatter.format_ticks(ticks) if len(ticks) else []  # type: ignore[no-untyped-call]
        ax.set_xticks((ticks - first) / days, labels)
        name = zone_name(start)
        words = f"date{f' in {name}' * bool(name)}, from {style.moment(clock, 0)}"
    ax.set_xlabel(words, fontsize=8, color=style.MUTED, parse_math=False)


def _shows_bound(plan: Schedule) -> bool:
    return not plan.is_optimal and plan.upper_bound < 10 * plan.lifetime


def _switched_on(ax: Axes, plan: Schedule, end: float) -> int:
    """Grey behind the bars, for the cameras that are awake early. Returns the most at once."""
    wakes, sleeps = np.sort(plan._roster.wake), np.sort(plan._roster.sleep)
    times = np.unique(np.append(wakes, sleeps).clip(max=end))
    on = np.searchsorted(wakes, times, "right") - np.searchsorted(sleeps, times, "right")
    ax.fill_between(
        times, on, step="post", color=style.MUTED, alpha=0.25, linewidth=0, zorder=0.9, gid="awake"
    )
    return int(on.max(initial=0))


def _mark(ax: Axes, time: float, text: str, colour: str) -> None:
    ax.axvline(time, color=colour, linewidth=1.2, linestyle="--", clip_on=False)
    ax.text(
        time,
        1.02,
        text,
        transform=ax.get_xaxis_transform(),
        ha="right" if time > 0.9 * ax.get_xlim()[1] else "center",
        va="bottom",
        fontsize=8,
        color=colour,
    )
