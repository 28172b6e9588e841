"""The front door: check the question, propose cameras, and check the answer."""

from __future__ import annotations

import itertools
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from camfence._arrays import Mask
from camfence._host import Progress
from camfence._messages import option
from camfence._tolerances import OPTIMAL_WITHIN
from camfence.coverage.network import Network
from camfence.footprints.base import MAX_LINKS
from camfence.model.cameras import Cameras
from camfence.model.power import Power
from camfence.model.sites import Ring
from camfence.planning.cure import at_worst
from camfence.planning.goal import Goal
from camfence.planning.placing.arguments import Spots, checked_model, checked_spacing, checked_spots
from camfence.planning.placing.bridging.bound import lower_bound
from camfence.planning.placing.bridging.ground import Pieces, Sector
from camfence.planning.placing.bridging.proposals import proposals
from camfence.planning.placing.bridging.transport import whole_units
from camfence.planning.placing.candidates import bound_by_candidates, place_by_candidates
from camfence.planning.placing.posts import Posts
from camfence.planning.placing.problem import CannotPlaceError, Problem
from camfence.planning.placing.result import Placement
from camfence.planning.placing.spares import needed
from camfence.scheduling.plan import Schedule

MAX_ADDED = 1_000_000
_MOST_RESOLUTIONS = 3
_MOST_CHECKS = 5_000
"""Cameras times new cameras, up to which each is checked by planning without it."""


def place(
    network: Network,
    model: Mapping[str, float],
    goal: float | None = None,
    k: int = 1,
    spots: Spots | None = None,
    *,
    standby: float = 0.0,
    handover: float = 0.0,
    spacing: float = 0.0,
    progress: Progress | None = None,
) -> Placement:
    """Add the fewest cameras of one `model` that give k barriers, lasting `goal` if it is given.

    `model` maps camera fields to numbers, and needs a height. The cameras stand in the site and
    outside obstacles, or only on `spots`: rows of x and y, or shapely points, lines and polygons.
    None stands nearer than `spacing` metres to another camera, new or old. Where that cannot be
    done, `CannotPlaceError` says why. The goal is met under `standby` and `handover`, as in
    `schedule` with no season, and so by night too. A long run calls `progress(stage, done, total)`.
    """
    if not isinstance(network, Network):
        raise TypeError(f"network is a {type(network).__name__}; give a Network, with its site")
    wanted = Goal.checked(goal, k, Power.checked(standby, handover))
    new, allowed = checked_model(model), checked_spots(spots)
    problem = Problem(network, new, wanted, allowed, progress, checked_spacing(spacing))
    if not (new._has("night_power") or network.cameras._has("night_power")):
        return _at_own_resolution(problem)
    worst = network.replace(**at_worst(network.cameras))
    found = _at_own_resolution(replace(problem, network=worst, model=new.replace(**at_worst(new))))
    added = found.added.replace(lifetime=new.lifetime[0], night_power=new.night_power[0])
    found = Placement._of(found.network, found.plan, added=added, lower_bound=found.lower_bound)
    return found._powered_as(network.cameras._joined(added))


def _at_own_resolution(problem: Problem) -> Placement:
    """The default resolution on terrain follows the cameras' ranges, and so the new ones move it.

    A placement must hold at the one that its cameras get when they are next planned.
    """
    network = problem.network
    as_new = network._sampled_for(problem.model)
    tried = network if len(network.cameras) else as_new
    try:
        found = _placed(replace(problem, network=tried))
    except CannotPlaceError:
        if as_new.resolution == tried.resolution:
            raise
        found = _placed(replace(problem, network=as_new))
    for _ in range(_MOST_RESOLUTIONS):
        if (settled := network._sampled_for(found.cameras)).resolution == found.network.resolution:
            return found
        # Another count could move the resolution back, so cameras that hold there are kept.
        again = replace(problem, network=settled)
        whole, plan = _planned(again, found.added)
        if problem.goal.is_met_by(plan.lifetime):
            least = min(_least(again), len(found.added))
            return Placement._of(whole, plan, added=found.added, lower_bound=least)
        found = _placed(again)
    raise CannotPlaceError(
        "each placement moves the default resolution to one at which it fails; give a "
        + option("resolution")
    )


def _least(problem: Problem) -> int:
    """A bound that is true under any standby and handover, since those only cost more."""
    return max(_shortfall(problem), lower_bound(problem, Pieces.of(problem)))


def _placed(problem: Problem) -> Placement:
    network = problem.network
    before = problem.goal.plan(network, problem.progress)
    if problem.goal.is_met_by(before.lifetime):
        return Placement._of(network, before, added=problem.new([], [], []), lower_bound=0)
    if not problem.goal.power.is_free:
        return _by_approximations(problem)
    _require_useful(problem)
    stacked = _shortfall(problem)
    _require_sane(problem, stacked, stacked)
    pieces = Pieces.of(problem)
    least = max(stacked, lower_bound(problem, pieces))
    _require_sane(problem, least, stacked)

    is_open = network.terrain is None and not (network.obstacles and len(network.obstacles))
    best, hint = None, None
    for added in proposals(problem, pieces, least) if problem.spots is None else ():
        hint = added[_is_outdoors(network, added)]
        best = _checked(problem, hint, least)
        if best or not is_open:
            break
    if best is None or (not is_open and len(best.added) > least):
        try:
            other = _checked(problem, place_by_candidates(problem, hint), least)
        except CannotPlaceError:
            if best is None:
                raise
        else:
            best = min(filter(None, [best, other]), key=lambda p: len(p.added), default=None)
        if best is None:
            raise CannotPlaceError(
                "the cameras that were found fall short when they are scheduled; lower the goal, "
                "or give more spots"
            )
        if len(best.added) > least:
            least = max(least, bound_by_candidates(problem))
    return Placement._of(best.network, best.plan, added=best.added, lower_bound=least)


def _by_approximations(problem: Problem) -> Placement:
    """Place on batteries that have paid ahead, ever more, until the real plan meets the goal."""
    model, least = problem.model, None
    for approximation in problem.goal.approximations():
        usable = approximation.lifetimes(model)
        if model.lifetime[0] and not usable[0]:
            raise CannotPlaceError(
                f"standby and handover use up the model's lifetime of {model.lifetime[0]:g} "
                "before the goal is reached; give it a longer one, or lower the goal"
            )
        network, weaker = approximation.network(problem.network), model.replace(lifetime=usable)
        found = _placed(replace(problem, network=network, model=weaker, goal=approximation.goal))
        least = found.lower_bound if least is None else least
        added = found.added.replace(lifetime=model.lifetime[0])
        network, plan = _planned(problem, added)
        if problem.goal.is_met_by(plan.lifetime):
            best = Placement._of(network, plan, added=added, lower_bound=least)
            return _without_spares(problem, best)
    raise CannotPlaceError(
        "the cameras that were found fall short under this standby and handover; lower the goal, "
        "or give the model a longer lifetime"
    )


def _without_spares(problem: Problem, best: Placement) -> Placement:
    count, least = len(best.added), best.lower_bound
    for camera in reversed(range(count if count * len(best.cameras) <= _MOST_CHECKS else 0)):
        if len(best.added) <= least:
            break
        added = _named(problem, best.added[np.arange(len(best.added)) != camera])
        network, plan = _planned(problem, added)
        if problem.goal.is_met_by(plan.lifetime):
            best = Placement._of(network, plan, added=added, lower_bound=least)
    return best


def _require_useful(problem: Problem) -> None:
    model = problem.model
    if problem.capacity == 0:
        raise CannotPlaceError(
            f"the model's lifetime is {model.lifetime[0]:g}, so no number would do; give it "
            + ("a lifetime of inf, or a finite goal" if model.lifetime[0] else "a lifetime above 0")
        )
    sector = Sector.of(problem, is_flat=problem.network.terrain is None)
    if sector.span > 0:
        return
    if model.fov[0] < 360 and model.fov[0] <= 2 * model.heading_error[0]:
        why = "its heading error is half its fov or more; widen the fov, or survey better"
    elif sector.outer == 0:
        why = (
            f"from {model.height[0]:g} m up, no face within {model._reach[0]:g} m lies between its "
            f"angles of {model.min_angle[0]:g} and {model.max_angle[0]:g} degrees; change its "
            "height, range or angles"
        )
    elif sector._replace(error=model.position_error[0]).span > 0:
        why = (
            f"at {problem.network.target.speed:g} m/s, an intruder can cross its view within its "
            f"trigger of {model.trigger[0]:g} s; use a model that is quicker or sees more"
        )
    else:
        why = "its position error leaves no ground that it is sure to see; survey better"
    raise CannotPlaceError(f"the model sees nothing: {why}")


def _shortfall(problem: Problem) -> int:
    """A bound that needs no geometry: what the old cameras cannot carry, new ones must."""
    pieces, demand = problem.network._piece_graph, problem.goal.demand
    carried = pieces.graph.value(problem.capacities[pieces.owner], 1)
    short = max(demand * (1 - OPTIMAL_WITHIN) - carried, 0)
    return int(min(float(whole_units(short, problem.capacity)), 1e18))


def _require_sane(problem: Problem, count: int, stacked: int) -> None:
    """`stacked` cameras cross one line, so about as many overlap each of the `count`."""
    if count > MAX_ADDED or count * stacked > MAX_LINKS / 4:
        raise CannotPlaceError(
            f"this takes at least {count:,} new cameras, too many to plan on; lower the goal or "
            "k, or give the model a longer lifetime or range"
        )


def _is_outdoors(network: Network, cameras: Cameras) -> Mask:
    is_clear = np.ones(len(cameras), dtype=bool)
    if network.obstacles is not None and len(cameras):
        tree = shapely.STRtree(network.obstacles.shapes)
        is_clear[tree.query(shapely.points(cameras.x, cameras.y), "dwithin", 0.01)[0]] = False
    return is_clear


def _checked(problem: Problem, added: Cameras, least: int) -> Placement | None:
    """The placement without its spares, or None if planning on it misses the goal."""
    if not Posts(problem.spacing, problem.network.cameras).allow(added):
        return None
    best, fewer = None, _in_order(problem, added)
    while True:
        added = _named(problem, fewer)
        network, plan = _planned(problem, added)
        if not problem.goal.is_met_by(plan.lifetime):
            return best
        best = Placement._of(network, plan, added=added, lower_bound=least)
        if len(added) <= least or (kept := needed(problem, network)).all():
            return best
        fewer = added[kept]
        if network._piece_graph.is_plain:  # one pass is exact
            least = len(fewer)


def _in_order(problem: Problem, added: Cameras) -> Cameras:
    site = problem.network.site
    side = (shapely.LinearRing if isinstance(site, Ring) else shapely.LineString)(site.exit)
    coarse: Any = side.simplify(side.length / 20_000)
    along = shapely.line_locate_point(coarse, shapely.points(added.x, added.y))
    return added[np.argsort(along, kind="stable")]


def _named(problem: Problem, added: Cameras) -> Cameras:
    taken = {name.strip().casefold() for name in problem.network.cameras.id}
    names = (name for n in itertools.count(1) if (name := f"new-{n}") not in taken)
    return added.replace(id=list(itertools.islice(names, len(added))))


def _planned(problem: Problem, added: Cameras) -> tuple[Network, Schedule]:
    problem.report("checking the placement")
    old = problem.network.cameras
    network = problem.network._with(old._joined(added, [*old.id, *added.id]))
    return network, problem.goal.plan(network, problem.progress)
