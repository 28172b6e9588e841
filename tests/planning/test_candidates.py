"""Placing on any ground. Results are judged by the verifier, and counts by brute force."""

import itertools
import math

import numpy as np
import pytest
import shapely

import camfence as cf
from camfence.planning.goal import Goal
from camfence.planning.placing.candidates import bound_by_candidates, place_by_candidates
from camfence.planning.placing.problem import CannotPlaceError, Problem

NONE = cf.Cameras(x=[], y=[], height=4, heading=0)
STRIP = cf.Strip.rectangle(100, 30)
RING = cf.Ring.along(shapely.Point(0, 0).buffer(25), 14)


def problem(site=STRIP, old=NONE, goal=None, k=1, spots=None, ground=None, progress=None, **model):
    model = cf.Cameras(x=0, y=0, heading=0, **{"height": 4, "range": 20, "fov": 90, **model})
    spots = None if spots is None else np.atleast_1d(spots)
    network = cf.Network(site, old, **(ground or {}))
    return Problem(network, model, Goal.checked(goal, k), spots, progress)


def placed(asked):
    added = place_by_candidates(asked, None)
    network = asked.network_with(added)
    plan = asked.goal.plan(network)
    assert asked.goal.is_met_by(plan.lifetime)
    assert cf.verify(network, plan).ok
    points = shapely.points(added.x, added.y)
    if asked.spots is None:
        assert shapely.contains(network.site.polygon, points).all()
    else:
        assert shapely.dwithin(shapely.union_all(asked.spots), points, 1e-6).all()
    if network.obstacles is not None:
        assert not shapely.dwithin(shapely.union_all(network.obstacles.shapes), points, 1e-3).any()
    assert bound_by_candidates(asked) <= len(added)
    return added


def among(*shapes, **kinds):
    return {"obstacles": cf.Obstacles(shapes, **kinds)}


@pytest.mark.parametrize(("fov", "span"), [(360, 40), (90, 20 * math.sqrt(2)), (30, 18.6)])
def test_open_ground_takes_the_length_over_the_span(fov, span):
    assert len(placed(problem(fov=fov))) == math.ceil(100 / span)


@pytest.mark.parametrize("site", [STRIP, RING])
@pytest.mark.parametrize("seed", [0, 2, 5])
def test_all_round_cameras_on_poles_are_the_fewest(site, seed):
    random = np.random.default_rng(seed)
    turn = np.linspace(0, 1, 9, endpoint=False) + random.uniform(0, 0.11, 9)
    if site is RING:
        xy = 25 * np.column_stack([np.cos(2 * np.pi * turn), np.sin(2 * np.pi * turn)])
    else:
        xy = np.column_stack([100 * turn, random.uniform(-5, 35, 9)])
    old = cf.Cameras(x=xy[:1, 0] + 3, y=xy[:1, 1], height=4, fov=360, range=12)
    asked = problem(site, old, spots=shapely.points(xy), fov=360, range=21)

    def closes(poles):
        return cf.max_lifetime(asked.network_with(asked.new(*xy[list(poles)].T, 0))) > 0

    count = len(placed(asked))
    assert not any(map(closes, itertools.combinations(range(9), count - 1)))
    assert bound_by_candidates(asked) == count


def test_discs_that_only_touch_are_used():
    asked = problem(spots=shapely.points([(20, 15), (60, 15), (100, 15)]), fov=360)
    assert len(placed(asked)) == bound_by_candidates(asked) == 3


def test_cameras_share_a_pole():
    asked = problem(spots=shapely.points([(15, 15), (50, 15), (85, 15)]), fov=360, goal=2.5, k=2)
    assert len(placed(asked)) == bound_by_candidates(asked) == 15


def test_one_camera_may_see_a_whole_ring():
    assert len(placed(problem(RING, spots=shapely.Point(0, 0), fov=360, range=40, k=2))) == 2


@pytest.mark.parametrize(
    "spots",
    [
        shapely.points(np.arange(0, 101, 10), -3),
        shapely.LineString([(-50, -5), (150, -5)]),
        shapely.MultiPolygon([shapely.box(0, 0, 40, 5), shapely.box(55, 20, 100, 40)]),
    ],
)
def test_directional_cameras_keep_to_their_spots(spots):
    assert len(placed(problem(spots=spots))) <= 6


@pytest.mark.parametrize("site", [STRIP, RING])
@pytest.mark.parametrize(("goal", "k"), [(None, 2), (2.5, 1), (1.5, 2)])
@pytest.mark.slow
def test_old_cameras_among_buildings_with_errors(site, goal, k):
    random = np.random.default_rng(3)
    xy = random.uniform(site.bounds[:2], site.bounds[2:], (40, 2))
    lifetime, heading = random.uniform(0.3, 2, 30), random.uniform(0, 360, 30)
    old = cf.Cameras(
        x=xy[:30, 0], y=xy[:30, 1], height=4, heading=heading, range=20, lifetime=lifetime
    )
    ground = among(*shapely.box(*xy[30:].T, *(xy[30:] + 4).T))
    asked = {"goal": goal, "k": k, "ground": ground, "position_error": 0.5, "heading_error": 2}
    assert 0 < len(placed(problem(site, old, **asked))) < len(placed(problem(site, **asked)))


def test_a_solid_is_a_free_part_of_every_barrier():
    lake = among(shapely.box(15, 10, 85, 20), height=0, solid=True)
    assert len(placed(problem(ground=lake, k=2))) == 4
    assert not len(placed(problem(ground=among(shapely.box(-5, 10, 105, 20), solid=True))))


def test_a_narrow_bent_site_and_a_narrow_door():
    placed(problem(cf.Strip.along([(0, 0), (30, 0), (30, 12), (0, 12), (0, 24), (30, 24)], 1)))
    walls = among(shapely.box(45, -5, 55, 14.7), shapely.box(45, 15.3, 55, 35))
    placed(problem(ground=walls))


def test_a_ridge_is_crossed():
    ridge = 8 * np.exp(-(((np.arange(120) - 60) / 5) ** 2)) * np.ones((50, 1))
    placed(problem(ground={"terrain": cf.Terrain(ridge, 1, (-10, -10)), "resolution": 0.5}))


NO_DATA = np.where(np.abs(np.arange(120) - 60) < 4, np.nan, 0) * np.ones((50, 1))


@pytest.mark.parametrize(
    ("given", "reason", "x"),
    [
        ({"spots": shapely.points([(10, 15), (90, 15)]), "fov": 360}, "spots do not reach", 30),
        ({"spots": shapely.LineString([(0, 15), (30, 15)])}, "spots do not reach", 50),
        ({"spots": shapely.Point(500, 500)}, "spots do not reach", 0),
        ({"ground": among(shapely.box(45, -50, 55, 80))}, "obstacle spans the site", 45),
        ({"ground": {"terrain": cf.Terrain(NO_DATA, 1, (-10, -10))}}, "no data", 46),
    ],
)
def test_a_refusal_says_why_and_where(given, reason, x):
    with pytest.raises(CannotPlaceError, match=reason) as refusal:
        place_by_candidates(problem(**given), None)
    assert refusal.value.place[0] == pytest.approx(x, abs=2)


def test_overlaps_are_no_slivers_and_the_result_repeats():
    asked = problem(ground=among(shapely.box(40, 5, 50, 22)))
    added, again = placed(asked), place_by_candidates(asked, None)
    assert np.array_equal([added.x, added.y, added.heading], [again.x, again.y, again.heading])
    assert cf.max_lifetime(asked.network_with(added.replace(position_error=0.1))) > 0


def test_progress_can_stop_it():
    def stop(stage, done, total):
        if stage == "improving the placement":
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        place_by_candidates(problem(progress=stop), None)


@pytest.mark.parametrize(
    "site", [cf.Strip.rectangle(400, 10), cf.Ring.along(shapely.Point(0, 0).buffer(70), 10)]
)
def test_a_long_site_is_mended_in_stretches(site):
    """A row of old cameras has three weak ones. Each needs one new camera, and no more."""
    middle = shapely.Point(0, 0).buffer(70).exterior
    if isinstance(site, cf.Strip):
        middle = shapely.LineString([(0, 5), (400, 5)])
    x, y = shapely.get_coordinates(
        middle.interpolate((np.arange(50) + 0.5) / 50, normalized=True)
    ).T
    lifetime = np.full(50, 10.0)
    lifetime[[8, 22, 41]] = 7, 8, 9
    old = cf.Cameras(x=x, y=y, height=2, fov=360, range=5, lifetime=lifetime)
    assert len(placed(problem(site, old, goal=10, height=2, fov=360, range=5, lifetime=10))) == 3


def test_the_bound_counts_a_camera_once_for_all_its_pieces():
    """The first pole sees both sides of a hedge, and an old camera sees into its shadow."""
    hedge = among(shapely.box(14, -5, 18, 35), height=1.6, solid=True)
    old = cf.Cameras(x=19, y=15, height=2, fov=360, range=3)
    poles = shapely.points([(11, 15), (48, 15), (85, 15)])
    asked = problem(old=old, spots=poles, fov=360, ground=hedge)
    assert len(placed(asked)) == bound_by_candidates(asked) == 3


def test_rough_terrain_with_solids_and_two_batteries():
    """Which pieces of a viewshed are kept depends on the candidates round it."""
    rough = np.random.default_rng(2).normal(0, 0.7, (14, 32))
    ground = among(shapely.box(30, 5, 40, 15), shapely.box(60, 12, 66, 30), solid=True)
    ground |= {"terrain": cf.Terrain(rough, 4, (-10, -10)), "resolution": 1}
    assert len(placed(problem(ground=ground, goal=2, fov=360))) <= 6
