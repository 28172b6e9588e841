"""`place` on open ground, against flows and integer programs on shapely's distances."""

import itertools
import math
import pickle

import networkx as nx
import numpy as np
import pytest
import shapely
from scipy.optimize import LinearConstraint, milp

import camfence as cf

NONE = cf.Cameras(x=[], y=[], height=1, heading=0)
DISC = {"height": 1.6, "fov": 360, "range": 10}
SECTOR = {"height": 4, "fov": 60, "range": 20}
TURN = np.linspace(0, 2 * np.pi, 12, endpoint=False)
RING = cf.Ring.along(50 * np.column_stack([np.cos(TURN), np.sin(TURN)]), 30)
BENT = cf.Strip.along([(0, 0), (90, 0), (90, 70), (0, 70)], 30)


def empty(length, width):
    return cf.Network(cf.Strip.rectangle(length, width), NONE)


def gaps(network, span):
    """Each pair of footprints or ends, and the cameras between them. The ends come last."""
    ends = shapely.linestrings([network.site.start, network.site.end])
    pairs = itertools.combinations(enumerate([*network.footprints(), *ends]), 2)
    return [
        (i, j, math.ceil(a.distance(b) / span))
        for (i, a), (j, b) in pairs
        if not (a.is_empty or b.is_empty)
    ]


def assert_sound(result, goal=0, k=1):
    network, added = result.network, result.added
    assert result.lifetime > 0
    assert result.lifetime >= goal * (1 - 1e-9)
    assert cf.verify(network, result.plan).ok
    assert result.lower_bound <= len(added)
    assert shapely.contains_xy(network.site.polygon, added.x, added.y).all()
    every = np.arange(len(result.cameras))
    for camera in every[len(every) - len(added) :]:
        left = cf.max_lifetime(network._with(result.cameras[every != camera]), k)
        assert left == 0 or left < goal * (1 - 1e-9)


@pytest.mark.parametrize(
    ("length", "width", "model", "count"),
    [
        (95, 20, DISC, 5),
        (110, 60, {"height": 1.6, "fov": 90, "range": 20}, 4),
        (95, 20, {**DISC, "height": 12}, 5),  # round the blind spot
        (95, 20, {**DISC, "position_error": 1}, 6),
    ],
)
def test_known_counts(length, width, model, count):
    result = cf.place(empty(length, width), model)
    assert len(result.added) == result.lower_bound == count
    assert_sound(result)


def test_slack_is_spread():
    added = cf.place(empty(95, 20), DISC).added
    shaken = cf.Network(cf.Strip.rectangle(95, 20), added.replace(position_error=0.45))
    assert cf.max_lifetime(shaken) == 1  # 0.5 is the most that five allow


@pytest.mark.parametrize(("seed", "goal"), enumerate([1, 2, 3, 4]))
def test_equal_batteries_meet_the_flow_of_least_cost(seed, goal):
    site = cf.Strip.rectangle(310, 60)
    network = cf.Network(site, cf.deploy(site, 40, seed=seed, range=20))
    graph = nx.DiGraph()
    graph.add_edges_from(((i, ~i) for i in range(40)), capacity=1)
    graph.add_nodes_from([(~40, {"demand": -goal}), (41, {"demand": goal})])
    for i, j, cost in gaps(network, 20):
        graph.add_edges_from([(~i, j), (~j, i)], weight=cost)
    least, result = nx.min_cost_flow_cost(graph), cf.place(network, DISC, goal)
    assert result.lower_bound <= least <= len(result.added) <= 1.05 * least
    assert result.lower_bound >= least - 1
    assert_sound(result, goal)


@pytest.mark.parametrize("seed", range(3))
def test_mixed_batteries_match_an_integer_program(seed):
    site, count, goal = cf.Strip.rectangle(70, 40), 10, 80
    cameras = cf.deploy(site, count, seed=seed, range=20, lifetime=(10, 100))
    network = cf.Network(site, cameras)
    i, j, costs = np.array(gaps(network, 20)).T
    a, b, one = np.eye(count + 2)[:, i], np.eye(count + 2)[:, j], np.eye(len(costs))
    net = np.append(np.zeros(count), [goal, -goal])
    rules = [
        LinearConstraint(np.hstack([a - b, b - a, 0 * a]), net, net),
        LinearConstraint(np.hstack([b, a, 0 * a])[:count], 0, cameras.lifetime),
        LinearConstraint(np.hstack([one, one, -50 * one]), ub=0),
    ]
    charges = np.append(np.zeros(2 * len(costs)), costs)
    best = milp(charges, constraints=rules, integrality=charges > 0).fun
    result = cf.place(network, {**DISC, "lifetime": 50}, goal)
    assert len(result.added) <= round(best)
    assert_sound(result, goal)


@pytest.mark.parametrize("site", [RING, BENT])
@pytest.mark.parametrize(("count", "goal", "k"), [(0, 1, 1), (12, 1, 2), (12, 2.5, 1)])
def test_rings_and_bends(site, count, goal, k):
    cameras = cf.deploy(site, count, seed=3, range=20) if count else NONE
    result = cf.place(cf.Network(site, cameras), SECTOR, goal, k)
    assert len(result.added) <= 1.3 * result.lower_bound
    assert_sound(result, goal, k)


def test_the_bound_lets_one_camera_see_round_a_bend():
    hairpin = cf.Strip.along([(0, 0), (12, 0), (12, 6), (0, 6)], 2)
    ring = cf.Ring.along(RING.exit / 6, 2)
    for site, x, y in ((hairpin, 6, 0), (ring, RING.exit[0, 0] / 6, 0)):
        model = {**DISC, "range": 14}
        assert cf.max_lifetime(cf.Network(site, cf.Cameras(x=x, y=y, **model))) == 1
        assert cf.place(cf.Network(site, NONE), model).lower_bound == 1


def test_ids_pickles_progress_and_repeats():
    old = cf.Cameras(x=[5, 50], y=10, id=["new-1", "NEW-3"], **DISC)
    network, stages = cf.Network(cf.Strip.rectangle(95, 20), old), []
    result = cf.place(network, DISC, progress=lambda stage, *_: stages.append(stage))
    assert list(result.cameras.id) == ["new-1", "NEW-3", "new-2", "new-4", "new-5", "new-6"]
    assert "bridging gaps" in stages
    again = pickle.loads(pickle.dumps(cf.place(network, DISC)))
    assert again.added.x.tolist() == result.added.x.tolist()
    assert len(cf.place(result.network, DISC).added) == 0


@pytest.mark.parametrize(
    ("arguments", "error", "words"),
    [
        ({"model": [4]}, TypeError, "mapping"),
        ({"model": {"fov": 60}}, ValueError, "no height"),
        ({"model": {**DISC, "x": 1}}, ValueError, "omit it"),
        ({"model": {**DISC, "zoom": 1}}, ValueError, "no field 'zoom'"),
        ({"model": {**DISC, "range": -1}}, ValueError, "model's range"),
        ({"model": {"height": 0.5, "min_angle": 10}}, cf.CannotPlaceError, "sees nothing"),
        ({"model": {**SECTOR, "heading_error": 30}}, cf.CannotPlaceError, "heading error"),
        ({"model": {**DISC, "position_error": 10}}, cf.CannotPlaceError, "position error"),
        ({"goal": 1e12}, cf.CannotPlaceError, "too many"),
        ({"goal": math.inf}, cf.CannotPlaceError, "lifetime of inf"),
        ({"spots": [1, 2, 3]}, ValueError, "spots has shape"),
        ({"spots": []}, ValueError, "spots is empty"),
        ({"spots": [shapely.Point(0, 0), (1, 2)]}, TypeError, r"spots\[1\]"),
    ],
)
def test_refusals(arguments, error, words):
    with pytest.raises(error, match=words):
        cf.place(empty(95, 20), **{"model": DISC, **arguments})


def test_spots_and_obstacles_reach_the_candidates():
    poles = [(x, 10) for x in range(5, 95, 5)]
    assert_sound(cf.place(empty(95, 20), DISC, spots=poles))
    hut = cf.Obstacles([shapely.box(40, 6, 55, 14)])
    assert_sound(cf.place(cf.Network(cf.Strip.rectangle(95, 20), NONE, obstacles=hut), DISC))
