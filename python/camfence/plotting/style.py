"""The colours and marks that all pictures share."""

from __future__ import annotations

from typing import Any

import shapely
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.path import Path
from matplotlib.patheffects import AbstractPathEffect, withStroke

from camfence._arrays import Floats, Shapes
from camfence.footprints.loops import polygons_in
from camfence.model.clock import Clock, spoken

INK = "#22272e"
MUTED = "#6b7683"
SITE = "#f6f3ea"
FOOTPRINT = "#8794a3"
ON_TERRAIN = "#3d8f8f"
"""Grey footprints would be lost on a hillshade."""
NIGHT = "#3b2f80"
INTRUDER = "#d1242f"
EXPOSURE = "#a40e6e"
BOTTLENECK = "#ffc400"
BARRIERS = ("#0969da", "#e16f00", "#1a8a4a", "#8250df", "#00a3b4", "#c2459a", "#7a5230", "#8a9a00")


def colour(number: int) -> str:
    return BARRIERS[number % len(BARRIERS)]


def halo(width: float = 3) -> list[AbstractPathEffect]:
    """A white rim, which keeps a line or a word readable on any ground."""
    return [withStroke(linewidth=width, foreground="white")]


def loops(shapes: Shapes) -> list[list[Floats]]:
    """Each polygon's outline and then its holes, which wind the other way."""
    return [
        [shapely.get_coordinates(ring) for ring in shapely.get_rings(polygon)]
        for polygon in shapely.orient_polygons(polygons_in(shapes)[0])
    ]


def fill(ax: Axes, shapes: Shapes, *, as_one: bool = False, **style: Any) -> PathCollection:
    """Draw polygons. Drawn `as_one`, they are no darker where they overlap."""
    groups = loops(shapes)
    if as_one:
        groups = [[loop for group in groups for loop in group]] if groups else []
    paths = [
        Path.make_compound_path(*(Path(loop, closed=True) for loop in group)) for group in groups
    ]
    drawn = PathCollection(paths, transform=ax.transData, **style)
    ax.add_collection(drawn, autolim=False)
    return drawn


def plain_axes(ax: Axes) -> None:
    ax.tick_params(labelsize=8, colors=MUTED, length=3)
    ax.ticklabel_format(useOffset=False, style="plain", scilimits=(0, 0))
    ax.spines[["top", "right"]].set_visible(False)
    ax.spines[["left", "bottom"]].set_color(FOOTPRINT)


def credit(ax: Axes, text: str, frame: Any = None) -> None:
    """In the lower right corner of the axes, or of another `frame`."""
    if text:
        note = ax.annotate(text, (1, 0), xycoords=frame or ax.transAxes, ha="right", va="bottom")
        note.set(fontsize=6, color=INK, path_effects=halo(2), zorder=20)


def moment(clock: Clock, time: float) -> str:
    """A date, if the clock has a start."""
    if (date := clock.date(time)) is None:
        return f"time {number(time, clock.unit)}"
    return f"{date.day} {date:%b %Y, %H:%M %Z}".rstrip()


def number(value: float, unit: str | None = None) -> str:
    return spoken(value, unit, lambda v: f"{v:,.0f}" if 1e4 <= v < 1e15 else f"{v:,.5g}")
