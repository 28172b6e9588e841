"""Simulated service through time: how often the site is closed, when it opens, and why."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from camfence._arrays import Floats
from camfence._messages import percent
from camfence._statistics import margin
from camfence.model.clock import Clock
from camfence.plotting import style, timeline

if TYPE_CHECKING:
    from camfence.simulation.results import Run, Simulation

_BINS = 100
_MOST_RUNS, _MOST_CAUSES = 20, 5


def plot_service(
    results: Sequence[Simulation], clock: Clock, names: Sequence[object] | None
) -> Figure:
    import matplotlib.pyplot as plt

    count = len(results)
    figure = plt.figure(figsize=(10, 3 + 1.3 * count), dpi=130, layout="constrained")
    grid = figure.add_gridspec(1 + count, 2, width_ratios=[4, 1], height_ratios=[2, *[1] * count])
    top, key = figure.add_subplot(grid[0, 0]), figure.add_subplot(grid[0, 1])
    last = top
    for row, result in enumerate(results):
        colour = style.colour(row)
        _closed(top, result, colour)
        last.tick_params(labelbottom=False)
        last = figure.add_subplot(grid[1 + row, 0], sharex=top)
        _openings(last, result, colour)
        _causes(figure.add_subplot(grid[1 + row, 1]), result, colour, names, clock.unit)
    style.plain_axes(top)
    top.set(xlim=(0, max(result.duration for result in results)), ylim=(-0.03, 1.03))
    top.yaxis.set_major_formatter(PercentFormatter(1))
    top.set_title(
        "Share of the time closed, with its 95% interval where runs differ", fontsize=9, loc="left"
    )
    timeline.label_times(last, clock, top.get_xlim()[1])
    key.axis("off")
    legend = key.legend(*top.get_legend_handles_labels(), loc="center", frameon=False, fontsize=8)
    for text in legend.get_texts():
        text.set_parse_math(False)
    return figure


def _open_until(run: Run, times: Floats) -> Floats:
    """For how long the site has been open, by each time."""
    after = np.cumsum(np.diff(run.openings).ravel())
    totals = np.column_stack([np.append(0, after)[:-1], after]).ravel()
    return np.asarray(np.interp(times, np.append(0, run.openings), np.append(0, totals)))


def _closed(ax: Axes, result: Simulation, colour: str) -> None:
    edges = np.linspace(0, result.duration, _BINS + 1)
    shares = np.array([1 - np.diff(_open_until(run, edges)) / edges[1] for run in result.runs])
    label = f"{result.policy}: {percent(result.closed)}"
    ax.stairs(shares.mean(axis=0), edges, baseline=None, color=colour, lw=1.4, label=label)
    if len(shares) > 1:
        half = np.array([margin(each) for each in shares.T.tolist()])
        low, high = np.clip(shares.mean(axis=0) + np.outer([-1, 1], half), 0, 1)
        ax.stairs(high, edges, baseline=low, fill=True, color=colour, alpha=0.15, lw=0)


def _openings(ax: Axes, result: Simulation, colour: str) -> None:
    runs = result.runs[:_MOST_RUNS]
    for number, run in enumerate(runs):
        spans = [(start, end - start) for start, end in run.openings.tolist()]
        # The edge keeps an opening of a few minutes in sight.
        ax.broken_barh(spans, (number + 0.1, 0.8), color=colour, lw=0.5)
    style.plain_axes(ax)
    ax.set(ylim=(len(runs), 0), yticks=[])
    which = "each run" if len(runs) == len(result.runs) else f"each of the first {len(runs)} runs"
    title = f"{result.policy}: openings, with a row for {which}"
    ax.set_title(title, fontsize=9, loc="left", parse_math=False)


def _causes(
    ax: Axes, result: Simulation, colour: str, names: Sequence[object] | None, unit: str | None
) -> None:
    worst = list(result.causes.items())[:_MOST_CAUSES]
    if not worst:
        ax.axis("off")
        return
    style.plain_axes(ax)
    ax.barh(range(len(worst)), [time for _, time in worst], color=colour)
    labels = [str(camera if names is None else names[camera])[:24] for camera, _ in worst]
    labels = ["".join(c if c.isprintable() else "?" for c in label) for label in labels]
    ax.set_yticks(range(len(worst)), labels, parse_math=False, usetex=False)
    ax.set_ylim(_MOST_CAUSES - 0.5, -0.5)
    ax.set_title(f"{unit or 'time'} open, by camera", fontsize=9, loc="left", parse_math=False)
