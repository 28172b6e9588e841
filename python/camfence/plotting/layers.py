"""The layers of a map. Each is labelled for the legend."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgba
from matplotlib.font_manager import FontProperties, findfont, get_font
from matplotlib.patches import Rectangle
from matplotlib.transforms import Affine2D

from camfence._arrays import Floats, Ints, Shapes
from camfence._messages import counted
from camfence._tolerances import NOT_ZERO
from camfence.maps.view import MOST_FOOTPRINTS, View, hillshade
from camfence.model.clock import Clock
from camfence.plotting import obstacles, style
from camfence.verification.breach import Breach
from camfence.verification.exposure import Exposure

_MOST_NAMES = 8


def site(ax: Axes, view: View, *, to_scale: bool = True) -> None:
    """The axes, the ground, its obstacles and the sides."""
    style.credit(ax, view.network._credit)
    west, south, east, north = view.window
    outline = np.array([view.site])
    if view.network.terrain is None:
        style.fill(ax, outline, facecolor=style.SITE, edgecolor="none", zorder=0)
    else:
        # Sampled finer than its cells, bilinear ground would show as facets.
        cells = view.size.max() / min(view.network.terrain.cell_size)
        shade = hillshade(*view.ground(int(np.clip(cells, 60, 900))))
        greys = colormaps["gray"].with_extremes(bad="#f3dede")
        box = (west, east, south, north)
        image = ax.imshow(shade, greys, vmin=-0.7, vmax=1, extent=box, interpolation="bilinear")
        image.set(zorder=0, gid="hillshade")
        if np.isnan(shade).any():
            key(ax, "no elevation data", facecolor=greys.get_bad())
    obstacles.draw(ax, view)
    style.fill(ax, outline, facecolor="none", edgecolor=style.INK, linewidth=0.9, zorder=4)
    if (fence := view.network.site._fence) is not None:
        look: dict[str, Any] = {"color": style.INK, "lw": 0.9, "ls": (0, (6, 2, 1, 2))}
        ax.plot(*fence.T, zorder=4, label="fence line", gid="fence", **look)
    ax.set(xlim=(west, east), ylim=(south, north), aspect="equal" if to_scale else "auto")
    style.plain_axes(ax)
    if to_scale and view.size[0] < view.size[1] / 2 and max(abs(west), abs(east)) >= 1000:
        ax.tick_params("x", labelrotation=90)  # side by side, they would run into each other
    ax.set_xlabel("x (m)", fontsize=8, color=style.MUTED)
    ax.set_ylabel("y (m)", fontsize=8, color=style.MUTED)


def side_names(ax: Axes, view: View) -> None:
    sides = (view.entry, view.exit, *view.ends)
    for name, side in zip(("entry", "exit", "start", "end"), sides, strict=False):
        parts = shapely.get_parts(shapely.clip_by_rect(side, *view.window))
        if not len(parts):
            continue
        line = parts[np.argmax(shapely.length(parts))]
        # A close-up has its subject in the middle, so the long sides are named further along.
        share = 0.5 if name in ("start", "end") else 0.85
        stops = shapely.line_interpolate_point(
            line, np.add(share, [-0.01, 0, 0.01]), normalized=True
        )
        before, middle, after = shapely.get_coordinates(stops)
        along = (after - before) / np.hypot(*(after - before))
        along *= -1 if along[0] < -NOT_ZERO else 1
        out = np.array([-along[1], along[0]])
        out *= -1 if shapely.contains_xy(view.site, *(middle + 0.005 * out)) else 1
        ax.annotate(
            name,
            tuple(middle),
            tuple(8 * out),
            textcoords="offset points",
            rotation=np.degrees(np.arctan2(along[1], along[0])),
            ha="center",
            va="center",
            fontsize=9,
            color=style.INK,
            path_effects=style.halo(),
            zorder=9,
        )


def cameras(ax: Axes, view: View, *, footprints: bool = True) -> None:
    """Every camera, and its footprint unless there are too many."""
    if footprints and len(view.by_day.cameras) and not view.is_crowded:
        tint = style.ON_TERRAIN if view.network.terrain is not None else style.FOOTPRINT
        if view.by_day is view:
            _footprints(ax, view, tint, "footprint", "footprints")
        else:
            _footprints(ax, view.by_day, tint, "footprint by day", "footprints")
            _footprints(ax, view, style.NIGHT, "footprint by night", "night", strength=0.6)
    x, y = view.positions.T
    west, south, east, north = view.window
    inside = np.flatnonzero((x >= west) & (x <= east) & (y >= south) & (y <= north))
    size = float(np.clip(40 / np.sqrt(len(inside) + 1), 0.7, 4.5))
    many = len(inside) > MOST_FOOTPRINTS
    tone = to_rgba(style.MUTED, float(np.clip(30_000 / (len(inside) + 1), 0.03, 1)))
    dots: dict[str, Any] = {"mew": 0, "color": tone, "rasterized": many, "gid": "cameras"}
    ax.plot(x[inside], y[inside], "o", ms=size, zorder=2.5, **dots)
    ax.plot([], [], "o", ms=4, mew=0, color=style.MUTED, label="camera")


def _footprints(
    ax: Axes, view: View, tint: str, label: str, gid: str, strength: float = 1.0
) -> None:
    shapes = view.shapes(view.cameras)
    # However deep the footprints lie, together they stay pale.
    ground = view.site.intersection(shapely.box(*view.window)).area
    depth = max(shapely.area(shapes).sum() / max(ground, NOT_ZERO), 1)
    wash, face, edge = (
        to_rgba(tint, strength * alpha)
        for alpha in (0.22, 0.1 / depth * (depth < 8), 0.8 / depth**0.6)
    )
    style.fill(ax, shapes, as_one=True, facecolor=wash, edgecolor="none")
    style.fill(ax, shapes, facecolor=face, edgecolor=edge, linewidth=0.4, gid=gid)
    key(ax, label, facecolor=to_rgba(tint, 0.3), edgecolor=tint)


def awake(ax: Axes, view: View, barrier: Ints, colour: str, label: str) -> None:
    """A barrier's footprints and cameras."""
    shown = view.shown(barrier)
    look: dict[str, Any] = {"facecolor": to_rgba(colour, 0.24), "edgecolor": colour}
    if len(shown) <= MOST_FOOTPRINTS:
        style.fill(ax, view.shapes(shown), as_one=True, lw=0.7, zorder=3, gid="awake", **look)
    posts(ax, view, barrier, colour)
    key(ax, label, **look)


def failed(ax: Axes, view: View, cameras: Ints) -> None:
    if len(cameras):
        x, y = view.positions[cameras].T
        ax.plot(
            x, y, "X", ms=8, color=style.INK, mec="white", zorder=7, label="failed", gid="failed"
        )


def posts(ax: Axes, view: View, barrier: Ints, colour: str) -> None:
    """A barrier's cameras."""
    shown = view.shown(barrier)
    x, y = view.positions[shown].T
    size, rim = (7, 0.8) if len(shown) <= 10 else (5, 0.6) if len(shown) < 200 else (1.5, 0)
    ax.plot(x, y, "o", ms=size, color=colour, mec="white", mew=rim, zorder=6)


def spines(ax: Axes, view: View, barriers: Sequence[Ints], **look: Any) -> None:
    """Lines that join the footprints which meet, in each barrier's order, and join the ends."""
    visible = np.zeros(len(view.network.cameras), dtype=bool)
    visible[view.cameras] = True
    ends = view.ends
    found, used = [np.empty((0, 2), dtype=np.int64)], np.zeros_like(visible)
    for barrier in barriers:
        at = np.flatnonzero(visible[barrier])
        used[barrier[at]] = True
        at = at[at < len(barrier) - 1] if ends else at
        pairs = np.column_stack([barrier[at], barrier[(at + 1) % max(len(barrier), 1)]])
        found.append(pairs[visible[pairs[:, 1]]])
    members = np.flatnonzero(used)
    shapes = view.shapes(members)
    pairs = np.searchsorted(members, np.unique(np.sort(np.vstack(found), axis=1), axis=0))
    pairs = pairs[shapely.dwithin(shapes[pairs[:, 0]], shapes[pairs[:, 1]], 2 * view.sag)]
    solid = ~shapely.is_empty(shapes)
    middle = np.zeros((len(members), 2))
    middle[solid] = shapely.get_coordinates(shapely.centroid(shapes[solid]))
    # A camera that looks all round stands for its footprint better than the centroid does.
    at_post = view.network.cameras.fov[members] > 180
    at_post &= shapely.intersects_xy(shapely.box(*view.window), view.positions[members])
    middle[at_post] = view.positions[members[at_post]]
    lines = list(middle[pairs])
    for end in ends:
        touch = shapely.dwithin(shapes, end, view.sag)
        contacts = shapely.intersection(shapely.buffer(shapes[touch], 2 * view.sag), end)
        steps = shapely.shortest_line(shapely.points(middle[touch]), contacts)
        lines += list(shapely.get_coordinates(steps).reshape(-1, 2, 2))
    lines += _through_solids(view, shapes, middle)
    ax.add_collection(LineCollection(lines, capstyle="round", gid="barriers", **look), False)


def _through_solids(view: View, shapes: Shapes, middle: Floats) -> list[Floats]:
    """A line from each footprint to each solid that it touches, which carries the barrier on."""
    obstacles = view.network.obstacles
    if obstacles is None or not obstacles.solid.any():
        return []
    solids = obstacles.shapes[obstacles.solid]
    which, solid = shapely.STRtree(solids).query(shapes, "dwithin", 2 * view.sag)
    ends = shapely.get_coordinates(shapely.shortest_line(shapes[which], solids[solid]))[1::2]
    lines = list(np.stack([middle[which], ends], axis=1))
    for at in np.unique(solid):
        inside = shapely.get_coordinates(shapely.point_on_surface(solids[at]))[0]
        if shapely.area(solids[at]):
            lines += [np.array([end, inside]) for end in ends[solid == at]]
    return lines


def bottleneck(ax: Axes, view: View, members: Ints, *, names: bool = True) -> None:
    if not len(members):
        return
    view = view.by_day
    shown = view.shown(members)
    x, y = view.positions[shown].T
    size = 10 if len(view.cameras) <= 100 else 7 if len(shown) <= 40 else 4.5
    label = f"bottleneck ({counted(len(members), 'camera')})"
    look: dict[str, Any] = {"color": style.BOTTLENECK, "mec": style.INK, "mew": 0.7}
    ax.plot(x, y, "D", ms=size, zorder=5.5, label=label, gid="bottleneck", **look)
    if not names or len(shown) > _MOST_NAMES:
        return
    texts = [_name(view.network.cameras.id[camera], camera) for camera in shown.tolist()]
    points = view.positions[shown]
    room = view.size.max() * np.array([0.008 * (max(map(len, texts), default=0) + 2), 0.016])
    # Names that would lie on each other, or only some of them, would mislead.
    if (np.abs(points - points[:, None]) < room).all(axis=2).sum() == len(points):
        for text, at in zip(texts, points, strict=True):
            _note(ax, text, at, style.INK, 7)


def route(ax: Axes, points: Floats, label: str) -> None:
    look: dict[str, Any] = {"color": style.INTRUDER, "zorder": 8}
    ax.plot(*points.T, lw=2, path_effects=style.halo(4), label=label, gid="route", **look)
    ax.plot(*points[0], "o", ms=5, **look)
    east, north = points[-1] - points[max(len(points) - 2, 0)]
    turn = Affine2D().rotate(np.arctan2(north, east))
    head = turn.transform(np.array([(1, 0), (-1, 0.7), (-0.5, 0), (-1, -0.7), (1, 0)]))
    ax.plot(*points[-1], marker=head, ms=11, **look)


def gap(ax: Axes, point: Floats) -> None:
    look: dict[str, Any] = {"color": style.INTRUDER, "mec": "white", "zorder": 8.5}
    ax.plot(*point, "X", ms=13, label="stays open", gid="gap", **look)


def exposure(ax: Axes, found: Exposure, *, with_route: bool) -> None:
    """The route makes sense only over the footprints of its own shift."""
    look: dict[str, Any] = {"color": style.EXPOSURE, "zorder": 7.5}
    if with_route:
        ax.plot(*found.route.T, lw=1.4, ls="--", path_effects=style.halo(), gid="exposed", **look)
    label = f"thinnest: {found.length:.2f} m in view, in shift {found.shift}"
    ax.plot(*found._place, "o", ms=13, mfc="none", mew=2, label=label, gid="exposure", **look)


def breach(ax: Axes, found: Breach, clock: Clock) -> None:
    route(ax, found.route, "breach")
    moves = [leg for leg in found.legs[1:] if len(leg.route) > 1 or leg is found.legs[-1]]
    for leg in moves:
        ax.plot(*leg.route[0], "o", ms=8, mfc="white", mec=style.INTRUDER, mew=2, zorder=8.5)
        if len(moves) <= 3 or leg is moves[-1]:
            until = style.moment(clock, leg.time).removeprefix("time ")
            _note(ax, f"waits until {until}", leg.route[0], style.INTRUDER, 9)


def key(ax: Axes, label: str, **look: Any) -> None:
    """An entry for the legend."""
    ax.add_artist(Rectangle((np.nan, np.nan), 0, 0, label=label, in_layout=False, **look))


def legend(ax: Axes, title: str | None = None) -> None:
    """Above the axes, in as few rows as fit the room that they were given.

    A tall map fills only the middle of that room, so a wider legend is centred on it too.
    """
    handles, labels = ax.get_legend_handles_labels()
    room = ax.get_position(original=True).width * ax.figure.bbox.width
    guesses = np.array([0.45 + 0.06 * len(label) for label in labels]) * ax.figure.dpi

    def drawn(columns: int, *, is_centred: bool = False) -> float:
        made = ax.legend(
            handles,
            labels,
            title=title,
            title_fontproperties={"size": 10, "weight": "bold"},
            alignment="left",
            loc="lower center" if is_centred else "lower left",
            bbox_to_anchor=(0.5 * is_centred, 1),
            ncols=columns,
            frameon=False,
            fontsize=8,
            borderaxespad=0.1,
            columnspacing=1.4,
            handlelength=1.5,
        )
        made.get_title().set_parse_math(False)
        return made.get_window_extent().width

    # Measuring is slow, so it starts from a guess. A layout widens the room by a tenth or more.
    columns = len(labels)
    while columns > 1 and sum(map(max, np.array_split(guesses, columns))) > 1.1 * room:
        columns -= 1
    while (width := drawn(columns)) > 1.1 * room and columns > 1:
        columns -= 1
    if width > 1.1 * ax.get_position().width * ax.figure.bbox.width:
        drawn(columns, is_centred=True)


def _name(id: str, index: int) -> str:
    """An id that fits on a map. Where the font would draw empty boxes, the camera's index."""
    text = "".join(c if c.isprintable() else " " for c in id[:25])
    font = get_font(findfont(FontProperties()))
    if not all(font.get_char_index(ord(c)) for c in text):
        return f"index {index}"
    return text if len(text) <= 24 else f"{text[:21]}..."


def _note(ax: Axes, text: str, at: Floats, colour: str, size: float) -> None:
    """A note beside a point, on the side towards the middle of the map."""
    left = at[0] > np.mean(ax.get_xlim())
    ax.annotate(
        text,
        (at[0], at[1]),
        (-9 if left else 9, 5),
        ha="right" if left else "left",
        textcoords="offset points",
        fontsize=size,
        color=colour,
        path_effects=style.halo(),
        parse_math=False,
        usetex=False,
        zorder=9,
    )
