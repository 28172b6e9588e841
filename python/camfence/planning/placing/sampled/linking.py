"""The pieces of standing cameras, solids and candidates, linked by the planner's own geometry."""

from __future__ import annotations

import copy
from collections.abc import Callable
from dataclasses import fields, replace

import numpy as np

from camfence._arrays import Floats, Ints
from camfence._tolerances import NOT_ZERO
from camfence.footprints.aims import Aims
from camfence.footprints.kinds import footprints_of
from camfence.planning.linked import Linked
from camfence.planning.placing.problem import Problem


class Linker:
    def __init__(self, problem: Problem, *, exact: bool) -> None:
        self.problem, network = problem, problem.network
        self.edges = network._coverage.edges
        self._old = network._footprints.aims
        self._model = Aims.of(problem.model)
        self._erodes = network.terrain is None and not exact
        """Whether a margin is a further error in position, which is right on every side. That is
        slow on terrain, and loses discs that only touch. There it comes off the range and fov."""
        self._ends: Callable[[Linked], Linked] = lambda linked: linked

    def part(self, old: Ints, ends: Callable[[Linked], Linked]) -> Linker:
        """For a stretch of the site: only some old cameras, and ends of its own."""
        part = copy.copy(self)
        part._old, part._ends = self._old[old], ends
        return part

    def link(self, added: Floats, candidates: Floats) -> Linked:
        aims = self._aims(np.vstack([added, candidates]))
        # Footprints are of one kind with margins or without, so that the pieces keep their numbers.
        footprints = footprints_of(self.problem.network._ground, aims, may_err=self._erodes)
        linked = Linked.of(footprints, self.edges, len(self._old) + len(added))
        return self._ends(linked)

    def _aims(self, poses: Floats) -> Aims:
        x, y, heading, margin = poses.T
        new = self._model[np.zeros(len(poses), dtype=np.int32)]
        new = replace(new, x=x, y=y, heading=heading)
        if self._erodes:
            new = replace(new, position_error=new.position_error + margin)
        else:
            share = margin / np.maximum(new.range, NOT_ZERO)
            narrow = np.maximum(new.fov - 2 * np.degrees(share), new.fov / 2)
            fov = np.where(new.fov < 360, narrow, new.fov)
            new = replace(new, range=new.range * (1 - share), fov=fov)
        names = [field.name for field in fields(Aims)]
        return Aims(*(np.append(getattr(self._old, name), getattr(new, name)) for name in names))
