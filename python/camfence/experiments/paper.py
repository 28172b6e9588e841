"""The paper's experiments. Its numbers are lost, so these settings are ours."""

from __future__ import annotations

from typing import Any

import numpy as np

from camfence._arrays import Floats
from camfence.model.sites import Strip


def site() -> Strip:
    """A strip 300 long and 60 wide, whose centre line swings 30 degrees each way."""
    bearing = np.radians(30) * np.cos(2 * np.pi * (np.arange(60) + 0.5) / 60)
    steps = 5 * np.column_stack([np.cos(bearing), np.sin(bearing)])
    return Strip.along(np.vstack([[0, 0], np.cumsum(steps, axis=0)]), width=60)


def ceiling(x: Floats, y: Floats) -> Floats:
    """An irregular surface between 4 and 8 high."""
    height: Floats = 6 + 1.2 * np.sin(x / 17 + y / 29) + 0.8 * np.cos(x / 7 - y / 11)
    return height


SETTINGS: dict[str, Any] = {
    "count": 600,
    "height": ceiling,
    "fov": 60,
    "range": 20,
    "min_angle": 10,
    "max_angle": 60,
    "lifetime": (10, 100),
    "connected": True,
}
"""Robust's barriers do not depend on lifetimes, so its count is also that for equal ones."""

GROUPS: dict[str, dict[str, list[Any]]] = {
    "group1": {"count": list(range(400, 1001, 100)), "max_angle": [30, 45, 60]},
    "group2": {"max_angle": list(range(30, 76, 5)), "count": [400, 600, 800]},
}
"""A group's first parameter runs along its figure's x axis, and its second across the panels."""
