"""What is asked of `place`, and the one test of whether some new cameras deliver it."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from numpy.typing import ArrayLike

from camfence._arrays import Floats, Shapes
from camfence._host import Progress
from camfence.coverage.network import Network
from camfence.model.cameras import RULES, Cameras
from camfence.planning.goal import Goal


class CannotPlaceError(ValueError):
    """No cameras of the model, on the spots given, would do. The message says why and where."""

    place: tuple[float, float] | None = None
    """The x and y of a gap that stays open, if there is one."""


@dataclass(frozen=True, eq=False)
class Problem:
    network: Network
    model: Cameras
    """One camera, at the origin and facing north."""
    goal: Goal
    spots: Shapes | None
    """Points, lines and polygons. None is anywhere in the site. Obstacles are ruled out anyway."""
    progress: Progress | None = None
    spacing: float = 0.0
    """No new camera stands nearer than this to any other, new or old."""

    def new(self, x: ArrayLike, y: ArrayLike, heading: ArrayLike) -> Cameras:
        """Cameras of the model."""
        fields = {name: getattr(self.model, name)[0] for name in RULES}
        return Cameras(**{**fields, "x": x, "y": y, "heading": heading})

    def network_with(self, added: Cameras) -> Network:
        """The old cameras and then the new, numbered afresh."""
        return self.network._with(self.network.cameras._joined(added))

    @cached_property
    def capacity(self) -> float:
        """What one new camera carries of the goal's flow."""
        return float(self.goal.capacities(self.model.lifetime)[0])

    @cached_property
    def capacities(self) -> Floats:
        """The same for each old camera."""
        return self.goal.capacities(self.network.cameras.lifetime)

    def report(self, stage: str, done: int = 0, total: int = 0) -> None:
        if self.progress:
            self.progress(stage, done, total)
