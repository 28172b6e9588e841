"""How a schedule fares when the survey is wrong: a Monte Carlo simulation.

This is no part of the verifier, and proves nothing. For speed, each trial uses the planner's own
footprints and links.
"""

from __future__ import annotations

import math
import numbers
from typing import TYPE_CHECKING

import numpy as np
import shapely
from numpy.typing import ArrayLike

from camfence._arrays import Floats, Indices, Ints, Mask, frozen
from camfence._host import Progress
from camfence._stored import Frozen
from camfence._tolerances import ON_OUTLINE, TIME_ROUNDING
from camfence.coverage.network import Network
from camfence.model.cameras import Cameras
from camfence.model.mounting import mounting
from camfence.model.obstacles import Obstacles
from camfence.scheduling.plan import Schedule
from camfence.scheduling.resumption import failed_at
from camfence.verification.tiling import components

if TYPE_CHECKING:
    from camfence.coverage.piece_graph import PieceGraph

_DRAWS = 200
"""A camera that lands in an obstacle this often in a row stays where it is mounted."""


class Stress(Frozen):
    """What `stress` found."""

    shares: Floats
    """For each trial, the share of the schedule's time in which the site is closed."""
    worst_cameras: Cameras
    """Where the cameras stood and pointed in the worst trial."""

    def __init__(self) -> None:
        raise TypeError("get a Stress from camfence.stress")

    @property
    def closed(self) -> float:
        """The mean share of the time in which the site is closed."""
        return float(self.shares.mean())

    @property
    def worst(self) -> float:
        """The share in the worst trial."""
        return float(self.shares.min())

    def __repr__(self) -> str:
        return (
            f"<Stress: closed for {self.closed:.1%} of the time, "
            f"{self.worst:.1%} in the worst of {len(self.shares):,} trials>"
        )


def stress(
    network: Network,
    plan: Schedule,
    *,
    position_error: ArrayLike | None = None,
    heading_error: ArrayLike | None = None,
    trials: int = 100,
    seed: int = 0,
    progress: Progress | None = None,
) -> Stress:
    """Run a schedule with the cameras moved and turned at random, by default within their errors.

    The site is closed when the awake cameras together hold one barrier. An endless schedule is
    judged by its endless shift, and one of no length is never closed. Batteries are not checked.
    A camera counts only in its shifts, and in none during which it is out of service.
    """
    if not isinstance(network, Network):
        raise TypeError(f"stress needs a Network, with its site; got a {type(network).__name__}")
    if not isinstance(plan, Schedule):
        raise TypeError(f"plan is a {type(plan).__name__}; give a Schedule")
    for name, value, least in (("trials", trials, 1), ("seed", seed, 0)):
        if not isinstance(value, numbers.Integral) or value < least:
            raise ValueError(f"{name} is {value!r}; give a whole number, {least} or more")
    errors = {"position_error": position_error, "heading_error": heading_error}
    cameras = network.cameras.replace(**{k: v for k, v in errors.items() if v is not None})
    shifts, weights = _weighted(plan, len(cameras))
    by_day = ~plan._at_night[plan._shifts.durations > 0] & (plan._end < math.inf)
    survey, random = _Survey(cameras, network.obstacles), np.random.default_rng(seed)
    shares, worst, lowest = np.zeros(trials), cameras, math.inf
    for trial in range(trials):
        if progress:
            progress("running trials", trial, trials)
        true = survey.draw(random)
        if shifts:
            moved = network._with(true)
            closed = _closed(moved._piece_graph, shifts, len(true))
            if by_day.any() and moved._by_day is not moved:
                closed |= by_day & _closed(moved._by_day._piece_graph, shifts, len(true))
            shares[trial] = weights[closed].sum() / weights.sum()
        if shares[trial] < lowest:
            worst, lowest = true, shares[trial]
    if progress:
        progress("running trials", trials, trials)
    result = Stress.__new__(Stress)
    vars(result).update(shares=frozen(shares), worst_cameras=worst)
    return result


def _weighted(plan: Schedule, count: int) -> tuple[list[Indices], Floats]:
    """The cameras of each shift that counts, and by how much."""
    shifts = [shift for shift in plan.shifts if shift.duration > 0]
    endless = [shift for shift in shifts if shift.duration == math.inf][:1]
    awake = [shift.cameras for shift in endless or shifts]
    for at, shift in enumerate((endless or shifts) if plan.resumptions else ()):
        start, end = shift.start * (1 + TIME_ROUNDING), shift.start + shift.duration
        within = [r for r in plan.resumptions if start < r.at < end / (1 + TIME_ROUNDING)]
        down = [*failed_at(plan.resumptions, start), *(c for each in within for c in each.failed)]
        awake[at] = awake[at][~np.isin(awake[at], down)]
    for cameras in awake:
        for stranger in cameras[(cameras < 0) | (cameras >= count)]:
            raise ValueError(
                f"plan names camera index {stranger}, but there are {count} cameras; "
                "give the network that it was made for"
            )
    return awake, np.array([1.0] if endless else [shift.duration for shift in shifts])


class _Survey:
    """Draws cameras as they may truly be."""

    def __init__(self, cameras: Cameras, obstacles: Obstacles | None) -> None:
        self._cameras, self._mounting = cameras, mounting(cameras, obstacles)
        self._obstacles = obstacles or Obstacles([])
        self._tree = shapely.STRtree(self._obstacles.shapes)

    def draw(self, random: np.random.Generator) -> Cameras:
        cameras, mounted = self._cameras, self._mounting
        x, y, seeing = mounted.x.copy(), mounted.y.copy(), ~mounted.is_blind
        left: Ints = np.flatnonzero(seeing & (mounted.position_error > 0))
        for _ in range(_DRAWS):
            if not len(left):
                break
            area, turn = random.random((2, len(left)))
            way = mounted.position_error[left] * np.sqrt(area) * np.exp(2j * np.pi * turn)
            east, north = x[left] + way.real, y[left] + way.imag
            free = np.ones(len(left), dtype=bool)
            if len(self._obstacles):
                at, hit = self._tree.query(shapely.points(east, north), "dwithin", ON_OUTLINE)
                free[at[self._obstacles.height[hit] > cameras.height[left[at]]]] = False
            x[left[free]], y[left[free]], left = east[free], north[free], left[~free]
        turned = cameras.heading_error * random.uniform(-1, 1, len(cameras)) * seeing
        return cameras.replace(
            x=x, y=y, heading=cameras.heading + turned, position_error=0, heading_error=0
        )


def _closed(pieces: PieceGraph, shifts: list[Indices], cameras: int) -> Mask:
    """Which shifts close the site. Eight go at once: a node is a piece in one of them."""
    closed = np.full(len(shifts) + 7, pieces.is_closed)
    links, count = pieces.edges(), len(pieces.owner)

    def live(pairs: Indices, awake: np.ndarray) -> tuple[Ints, Ints]:
        both = awake[pairs[:, 0]] & awake[pairs[:, 1]]
        rows = np.flatnonzero(both)
        row, shift = np.nonzero(np.unpackbits(both[rows, None], axis=1, bitorder="little"))
        one, other = pairs[rows[row]].T + count * shift
        return one, other

    for first in range(0, 0 if pieces.is_closed else len(shifts), 8):
        bits = np.zeros(cameras, dtype=np.uint8)
        for bit, members in enumerate(shifts[first : first + 8]):
            bits[members] |= 1 << bit
        awake = bits[pieces.owner]
        label = components(8 * count, *live(links, awake))
        if pieces.ring:  # two copies, which swap at the seam: a way round joins a node to its copy
            near, far = live(pieces.twins, awake)
            one, other, size = label[near], label[far], 8 * count
            cover = components(2 * size, np.append(one, other), np.append(other, one) + size)
            closing = near[cover[one] == cover[one + size]]
        else:
            start, end = (live(np.c_[side, side], awake)[0] for side in (pieces.start, pieces.end))
            closing = start[np.isin(label[start], label[end])]
        closed[first + closing // max(count, 1)] = True
    return closed[: len(shifts)]
