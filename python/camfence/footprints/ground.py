"""All that decides a footprint, besides the aim."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from camfence import _core
from camfence._arrays import Floats
from camfence.model.obstacles import Obstacles
from camfence.model.sites import Site
from camfence.model.target import Target
from camfence.model.terrain import Terrain

_MOST_BOUNDARIES = 4
"""Solids are kept for this many. A ring has another boundary for each place of its seam."""


@dataclass(frozen=True, eq=False)
class Ground:
    """A site, what stands on it, and who is to be seen there.

    It keeps the obstacles in the core's forms, so that footprints on one ground share that work.
    """

    site: Site
    target: Target
    terrain: Terrain | None = None
    resolution: float | None = None
    obstacles: Obstacles | None = None
    _solids: dict[bytes, _core.Outlines] = field(default_factory=dict, init=False, repr=False)

    @property
    def has_obstacles(self) -> bool:
        return self.obstacles is not None and len(self.obstacles) > 0

    @property
    def has_solids(self) -> bool:
        return self.obstacles is not None and bool(self.obstacles.solid.any())

    @cached_property
    def prisms(self) -> _core.Obstacles:
        return prisms_of(self.obstacles)

    def solids_within(self, edges: Floats) -> _core.Outlines:
        """The solid ground within a boundary. Each polygon of it is an owner."""
        if self.obstacles is None or not self.has_solids:
            return _core.Outlines()
        from camfence.footprints.loops import loops_of
        from camfence.footprints.obstacles import solids

        if (found := self._solids.get(key := edges.tobytes())) is None:
            polygons = solids(self.obstacles, edges)
            found = loops_of(polygons, np.arange(len(polygons)))
            if len(self._solids) < _MOST_BOUNDARIES:
                self._solids[key] = found
        return found


def prisms_of(obstacles: Obstacles | None) -> _core.Obstacles:
    if obstacles is None or not len(obstacles):
        return _core.Obstacles(_core.Outlines(), np.empty(0), np.empty(0, dtype=bool))
    from camfence.footprints.obstacles import prisms

    return prisms(obstacles)
