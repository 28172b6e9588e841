"""`plot_3d`: the ground in relief, with the cameras on their masts.

It drapes the footprints over the ground, and does not hide those behind a hill. Where it stretches
heights to make them visible, the z axis says so. It cuts obstacles off a quarter above the highest
camera.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, cast

import numpy as np
import shapely
from matplotlib import colormaps
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from mpl_toolkits.mplot3d.art3d import Line3DCollection, Poly3DCollection
from numpy.typing import ArrayLike

from camfence._arrays import Floats, Ints
from camfence._host import Progress
from camfence.coverage.network import Network
from camfence.maps.view import MOST_FOOTPRINTS, View, check, chosen_shifts, hillshade
from camfence.plotting import obstacles, style
from camfence.scheduling.plan import Schedule

if TYPE_CHECKING:
    from mpl_toolkits.mplot3d import Axes3D


def plot_3d(
    network: Network,
    plan: Schedule | None = None,
    *,
    shift: int | None = None,
    window: ArrayLike | None = None,
    ax: Axes3D | None = None,
    progress: Progress | None = None,
) -> Figure:
    """Draw the ground, the cameras and their footprints in three dimensions; return the figure.

    `shift` and `window` are as for `plot`. `ax` needs `projection="3d"`.
    """
    check(network, plan)
    shifts = chosen_shifts(plan, shift)
    if ax is not None and getattr(ax, "name", None) != "3d":
        raise ValueError('ax is flat; make it with figure.add_subplot(projection="3d")')
    view = View(network, window, progress)
    x, y, z = view.ground(120)
    if np.isnan(z).all():
        raise ValueError("the terrain has no data in the window; give a window on the terrain")
    frame = None
    if ax is None:
        import matplotlib.pyplot as plt

        # 3D axes are square and mostly empty, so they overhang the page above and below.
        height = 4.2 + 2.6 * min(view.size[1] / view.size[0], 1)
        page = plt.figure(figsize=(10, height), dpi=130)
        box = 0.07, 0.55 - 3.8 / height, 0.76, 7.6 / height
        ax = cast("Axes3D", page.add_axes(box, projection="3d"))
        frame = page.transFigure
        ax.view_init(elev=35, azim=-70)
    # Matplotlib sorts whole artists by depth, which would sink the footprints into the ground.
    ax.computed_zorder = False
    shade = colormaps["gray"](0.35 + 0.65 * hillshade(x, y, z)) * to_rgba(style.SITE)
    if network.terrain is None:
        x, y, z = (grid[np.ix_([0, -1], [0, -1])] for grid in (x, y, z))
        shade = np.broadcast_to(to_rgba(style.SITE), (2, 2, 4))
    surface = {"rstride": 1, "cstride": 1, "shade": False, "linewidth": 0, "antialiased": False}
    ax.plot_surface(x, y, z, facecolors=shade, zorder=0, gid="ground", **surface)
    sides = shapely.clip_by_rect(view.site.boundary, *view.window)
    for line in shapely.get_parts(shapely.segmentize(sides, view.size.max() / 200)):
        ax.plot(*_draped(view, shapely.get_coordinates(line)).T, color=style.INK, lw=1, zorder=3)

    tint = style.MUTED if network.terrain is None else style.ON_TERRAIN
    day = view.by_day
    top = _cameras(ax, day, day.cameras, tint, "camera and footprint", strong=not shifts)
    if day is not view:
        _cameras(ax, view, view.cameras, style.NIGHT, "footprint by night", strong=not shifts)
    top = max(top, obstacles.draw_3d(ax, view))
    if plan and shifts:
        lit, name = view.in_light_of(plan, shifts[0]), view.shift_name(plan, shifts[0])
        for nth, barrier in enumerate(plan.shifts[shifts[0]].barriers):
            label = f"awake in {name}" + (f", barrier {nth}" if plan.k > 1 else "")
            _cameras(ax, lit, lit.shown(barrier), style.colour(nth), label, strong=True)
    _frame(ax, view, float(np.nanmin(z)), max(float(np.nanmax(z)), top))
    style.credit(ax, network._credit, frame)
    ax.legend(
        loc="upper left", bbox_to_anchor=(0, 1), bbox_transform=frame, frameon=False, fontsize=9
    )
    figure: Figure = ax.figure.figure
    return figure


def _draped(view: View, points: Floats) -> Floats:
    return np.column_stack([points, view.elevation(*points.T)])


def _cameras(ax: Any, view: View, cameras: Ints, colour: str, label: str, *, strong: bool) -> float:
    """Masts and footprints. Returns the elevation of the highest camera."""
    above = 4 * strong
    feet = _draped(view, view.positions[cameras])
    inside = ((feet[:, :2] >= view.window[:2]) & (feet[:, :2] <= view.window[2:])).all(axis=1)
    lenses = feet + np.outer(view.network.cameras.height[cameras], [0, 0, 1])
    feet, lenses = feet[inside], lenses[inside]
    if len(cameras) <= MOST_FOOTPRINTS:
        shapes = shapely.intersection(view.shapes(cameras), shapely.box(*view.window))
        # Each hole is joined to its outline by a cut of no width, since 3D polygons have no holes.
        outlines = [
            _draped(view, np.vstack([np.vstack([loop, loops[0][:1]]) for loop in loops]))
            for loops in style.loops(shapely.segmentize(shapes, view.size.max() / 100))
        ]
        outlines = [points[~np.isnan(points[:, 2])] for points in outlines]
        if outlines := [points for points in outlines if len(points)]:
            depth = max(shapely.area(shapes).sum() / view.site.area, 1)
            face = to_rgba(colour, max((0.45 if strong else 0.25) / depth, 0.012))
            look = {"linewidths": 0, "zorder": 1 + above, "gid": "footprints"}
            ax.add_collection(Poly3DCollection(outlines, facecolors=face, **look), autolim=False)
        masts = np.stack([feet, lenses], axis=1)
        look = {"linewidths": 0.9 if strong else 0.3, "zorder": 2 + above}
        ax.add_collection(Line3DCollection(masts, colors=colour, **look), autolim=False)
    size = float(np.clip(30 / np.sqrt(len(cameras) + 1), 0.7, 4.5))
    ax.plot(*lenses.T, "o", ms=size, mew=0, color=colour, zorder=3 + above, gid="cameras")
    ax.plot([], [], [], "o", ms=4, color=colour, label=label)
    return float(np.max(lenses[:, 2], initial=-np.inf, where=~np.isnan(lenses[:, 2])))


def _frame(ax: Any, view: View, low: float, high: float) -> None:
    rise = max(high - low, 1.0)
    stretch = max(1, int(0.08 * view.size.max() / rise))
    west, south, east, north = view.window
    ax.set(xlim=(west, east), ylim=(south, north), zlim=(low, low + rise))
    ax.set_box_aspect((*np.maximum(view.size, view.size.max() / 20), rise * stretch), zoom=1.05)
    height = "z (m)" if stretch == 1 else f"z (m), stretched {stretch} times"
    for axis, label, ticks in (
        (ax.xaxis, "x (m)", 5),
        (ax.yaxis, "y (m)", 3),
        (ax.zaxis, height, 2),
    ):
        axis.set_major_locator(MaxNLocator(ticks))
        axis.set_label_text(label, fontsize=8, color=style.MUTED)
        axis.labelpad = 12
        axis.set_pane_color((1, 1, 1, 0))
        axis.line.set_color(style.FOOTPRINT)
    ax.grid(False)
    ax.ticklabel_format(useOffset=False, style="plain")
    ax.tick_params(labelsize=8, colors=style.MUTED)
    for artist in (*ax.collections, *ax.lines):
        artist.set_clip_on(False)
