"""Obstacles on a map and in relief."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from mpl_toolkits.mplot3d.art3d import Poly3DCollection

from camfence._arrays import Ints
from camfence.footprints.kinds import footprints_of
from camfence.maps.view import MOST_FOOTPRINTS, View
from camfence.plotting import style

_LOOKS = {
    "tall obstacle": ("#8c7f73", "#54493f"),
    "low obstacle": ("#d9c7a3", "#9c8455"),
    "solid obstacle": ("#2f3e52", "#141c27"),
}
"""The face and the edge."""


def draw(ax: Axes, view: View) -> None:
    for label, parts, _ in view.obstacles():
        face, edge = _LOOKS[label]
        depth = 2.15 if label == "low obstacle" else 2.2  # a tower shows above its plinth
        is_area = shapely.get_dimensions(parts) == 2
        look: dict[str, Any] = {"zorder": depth, "gid": label, "rasterized": len(parts) > 5_000}
        style.fill(ax, parts[is_area], facecolor=face, edgecolor=edge, linewidth=0.5, **look)
        walls = [shapely.get_coordinates(wall) for wall in parts[~is_area]]
        ax.add_collection(LineCollection(walls, colors=edge, linewidths=1.6, **look), False)
        ax.fill([], [], facecolor=face, edgecolor=edge, label=label)


def shadows(ax: Axes, view: View, cameras: Ints) -> None:
    """The ground that some of these cameras would see without the obstacles, and none does."""
    network, cameras = view.network, view.shown(cameras)
    if network.obstacles is None or not 0 < len(cameras) <= MOST_FOOTPRINTS:
        return
    bare = footprints_of(replace(network._ground, obstacles=None), network._footprints.aims)
    seen = shapely.union_all(view.shapes(cameras)).buffer(3 * view.sag)
    hidden = shapely.union_all(bare.shapes(cameras, view.sag)).difference(seen)
    if hidden.area:
        look: dict[str, Any] = {
            "facecolor": (0, 0, 0, 0.2),
            "edgecolor": style.MUTED,
            "hatch": "////",
        }
        style.fill(ax, np.array([hidden]), linewidth=0, zorder=2.1, gid="shadows", **look)
        ax.fill([], [], linewidth=0, label="shadow", **look)


def draw_3d(ax: Any, view: View) -> float:
    """Prisms, cut off a little above the highest camera. Returns the highest elevation."""
    limit, top = 1.25 * view.network.cameras.height.max(initial=2), -np.inf
    faces, colours = [], []
    for label, parts, heights in view.obstacles():
        parts = shapely.intersection(parts, shapely.box(*view.window))
        parts, whose = shapely.get_parts(parts, return_index=True)
        roof, wall = _LOOKS[label]
        for part, height in zip(parts, np.minimum(heights[whose], limit), strict=True):
            rings = shapely.get_rings(part) if part.area else [part]
            lines = [shapely.get_coordinates(ring) for ring in rings]
            feet = [np.column_stack([line, view.elevation(*line.T)]) for line in lines]
            if any(np.isnan(foot).any() for foot in feet):
                continue
            up = np.array([0, 0, height])
            for foot in feet:
                sides = np.stack([foot[:-1], foot[1:], foot[1:] + up, foot[:-1] + up], axis=1)
                faces += list(sides)
                colours += [wall] * len(sides)
                top = max(top, foot[:, 2].max() + height)
            if part.area:
                faces.append(np.vstack([np.vstack([foot, feet[0][:1]]) for foot in feet]) + up)
                colours.append(roof)
        ax.plot([], [], [], "s", color=roof, label=label)
    if faces:
        look = {"linewidths": 0, "alpha": 0.8, "zorder": 5.5, "gid": "obstacles"}
        ax.add_collection(Poly3DCollection(faces, facecolors=colours, **look), autolim=False)
    return float(top)
