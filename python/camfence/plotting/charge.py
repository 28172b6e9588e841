"""The panel of charge through a season."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from camfence.maps.charge import Charge
from camfence.model.clock import Clock
from camfence.plotting import layers, style, timeline
from camfence.scheduling.plan import Schedule

_BOTTLENECK = "#c28e00"
"""The yellow of the bottleneck's diamonds is too pale for a line."""


def draw(ax: Axes, plan: Schedule, clock: Clock, charge: Charge) -> None:
    style.plain_axes(ax)
    ax.set_ylabel("charge", fontsize=8, color=style.MUTED)
    ax.set(ylim=(-0.03, 1.05), yticks=[0, 0.5, 1])
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    for name, label, colour, width in (
        ("lowest", "lowest still needed", style.MUTED, 0.7),
        ("mean", "mean of those that serve", style.colour(0), 1.4),
        ("bottleneck", "mean of the bottleneck", _BOTTLENECK, 1.4),
    ):
        if not np.isnan(shares := getattr(charge, name)).all():
            ax.plot(charge.times, shares, color=colour, lw=width, label=label, gid=name)
    if plan.season and not plan.season._is_lasted(plan.lifetime):
        label = f"ends at {style.moment(clock, plan.lifetime)}"
        ax.axvline(plan.lifetime, color=style.INTRUDER, lw=1.2, ls="--", label=label, gid="end")
    timeline.time_axis(ax, plan, clock)
    layers.legend(ax)
