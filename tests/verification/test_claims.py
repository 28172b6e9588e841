"""The bottleneck and the upper bound: true ones pass, and false ones are found."""

import json
import math

import numpy as np
import pytest
import shapely

import camfence as cf
from camfence.cli import main
from camfence.verification.crossing import is_open

STRIP = cf.Strip.rectangle(60, 25)
RING = cf.Ring(shapely.box(0, 0, 50, 50), shapely.box(15, 15, 35, 35))


def scattered(seed, site=STRIP, count=45, fov=120, **ground):
    return cf.Network(
        site, cf.deploy(site, count, seed=seed, fov=fov, range=18, lifetime=(1, 9)), **ground
    )


def as_graph(seed):
    random = np.random.default_rng(seed)
    edges = np.argwhere(np.triu(random.random((30, 30)) < 0.15, 1))
    return cf.Graph(edges, range(5), range(25, 30), random.uniform(1, 9, 30))


def claiming(plan, bound=math.inf, bottleneck=(), shifts=None):
    shifts = [(s.duration, s.barriers) for s in plan.shifts] if shifts is None else shifts
    copy = cf.Schedule.from_shifts(shifts)
    vars(copy).update(k=plan.k, upper_bound=bound, bottleneck=np.array(bottleneck, dtype=np.int32))
    return copy


def of_kind(kind, seed):
    if kind == "graph":
        return as_graph(seed)
    if kind == "ring":
        return scattered(seed, RING, 60)
    if kind == "terrain":
        hills = np.random.default_rng(seed).uniform(0, 2, (12, 20))
        return scattered(seed, terrain=cf.Terrain(hills, 5, (-20, -20)), resolution=1)
    boxes = cf.Obstacles([shapely.box(20, 5, 24, 12), shapely.box(40, 14, 43, 22)])
    network = scattered(seed, obstacles=boxes if "town" in kind else None)
    cameras = network.cameras.replace(position_error=0.4 * ("surveyed" in kind))
    return cf.Network(STRIP, cameras, obstacles=network.obstacles)


KINDS = ["graph", "strip", "ring", "terrain", "town", "surveyed", "surveyed town"]


@pytest.mark.parametrize("kind", KINDS)
def test_true_plans_pass(kind):
    network = of_kind(kind, 1)
    options = [{}, {"k": 2}, {"k": 30}, {"method": "robust"}, {"standby": 0.05, "handover": 0.6}]
    for each in options + [{"breach_free": True}] * (kind != "graph"):
        plan = cf.schedule(network, **each)
        report = cf.verify(network, plan)
        assert report.problems == (), each
        assert plan.is_optimal or not report.proved_optimal
        if kind in ("graph", "strip") and "standby" not in each:
            assert report.proved_optimal == plan.is_optimal, each


@pytest.mark.parametrize("kind", KINDS)
def test_a_bottleneck_that_lacks_a_camera(kind):
    network = of_kind(kind, 1)
    plan = cf.schedule(network)
    rest = np.setdiff1d(plan.bottleneck, plan.shifts[0].cameras)
    (problem,) = cf.verify(network, claiming(plan, plan.upper_bound, rest)).problems
    assert "the bottleneck is none" in problem


@pytest.mark.parametrize("kind", ["graph", "strip", "ring", "town"])
@pytest.mark.parametrize("k", [1, 2])
def test_a_short_plan_that_claims_to_be_optimal(kind, k):
    network = of_kind(kind, 1)
    plan = cf.schedule(network, k=k)
    first = plan.shifts[0]
    half = [(first.duration / 2, first.barriers)]
    honest = cf.verify(network, claiming(plan, plan.upper_bound, plan.bottleneck, half))
    assert honest.ok
    assert not honest.proved_optimal
    lie = claiming(plan, first.duration / 2, plan.bottleneck, half)
    assert "is not optimal" in cf.verify(network, lie).problems[0]
    own = np.intersect1d(plan.bottleneck, first.cameras)
    assert "other cameras close" in cf.verify(network, claiming(plan, 99, own, half)).problems[0]
    assert "other cameras close" in cf.verify(network, claiming(plan, 0, [], [])).problems[0]


def test_a_plan_that_blocks_a_longer_one():
    graph = cf.Graph([(0, 1), (2, 3), (0, 3)], [0, 2], [1, 3], [1, 1, 1, 1])
    lie = claiming(cf.schedule(graph), 1, [0, 2], [(1, [[0, 3]])])
    assert "another schedule lasts longer" in cf.verify(graph, lie).problems[0]


@pytest.mark.parametrize("k", [1, 2])
def test_a_bound_just_short_on_a_strip(k):
    network = scattered(1)
    plan = cf.schedule(network, k=k)
    lie = claiming(plan, 0.7 * plan.lifetime, plan.bottleneck, [])
    assert "false bound" in cf.verify(network, lie).problems[0]


@pytest.mark.parametrize("gap", [1e-5, 1e-4, 1e-3, 1e-2])
def test_a_gap_that_only_the_planner_sees(gap):
    cameras = cf.Cameras(x=[9, 29 + gap], y=5, height=2, fov=360, range=10)
    network = cf.Network(cf.Strip.rectangle(38, 10), cameras)
    plan = cf.schedule(network)
    report = cf.verify(network, plan)
    assert (plan.lifetime, report.ok, report.proved_optimal) == (0, True, gap > 3e-3)


def test_a_way_over_terrain_is_followed_only_while_it_leads_on():
    x, y = np.mgrid[0:241:4, 0:41:4].reshape(2, -1)
    cameras = cf.Cameras(x=x, y=y, height=2, fov=360, range=4)
    flat = cf.Terrain(np.zeros((8, 28)), 10, (-20, -20))
    network = cf.Network(cf.Strip.rectangle(240, 40), cameras, terrain=flat, resolution=0.5)

    def search(*corners):
        """Whether the way is found with a lane left unwatched, and in how many windows."""
        awake = ~shapely.dwithin(shapely.LineString(corners), shapely.points(x, y), 5)
        done = []
        found = is_open(network, awake, np.flatnonzero(x == 40), lambda _, n, of: done.append(n))
        return found, done.count(0)

    assert search((40, 0), (40, 40)) == (True, 1)
    assert search((40, 0), (40, 20)) == (None, 1)
    found, windows = search((40, 0), (40, 20), (100, 20), (100, 40))
    assert found
    assert windows > 1


def test_other_networks():
    network = scattered(1)
    plan, cameras = cf.schedule(network), network.cameras
    assert cf.verify(cf.Network(STRIP.reversed(), cameras), plan).proved_optimal
    lifetime = cameras.lifetime * 2
    larger = cf.Network(STRIP, cameras.replace(lifetime=lifetime))
    for other in (larger, cf.Network(STRIP, cameras.replace(range=25))):
        report = cf.verify(other, plan)
        assert (report.ok, report.proved_optimal) == (True, False)
    as_in_a_file = claiming(plan, plan.upper_bound, plan.bottleneck)
    assert "is not optimal" in cf.verify(larger, as_in_a_file).problems[0]
    vars(overstated := cf.schedule(network))["bottleneck"] = plan.bottleneck[1:]
    assert "the bottleneck is none" in cf.verify(network, overstated).problems[0]
    assert cf.verify(larger, claiming(plan)).ok
    assert cf.resume(larger, plan, 1).upper_bound > plan.upper_bound
    lifetime[plan.bottleneck] /= 2
    assert cf.verify(cf.Network(STRIP, cameras.replace(lifetime=lifetime)), plan).proved_optimal


@pytest.mark.parametrize("seed", range(3))
def test_after_failures(seed):
    network = scattered(seed)
    plan, replanner = cf.schedule(network), cf.Replanner(network)
    lost = int(plan.bottleneck[0])
    assert cf.verify(network, cf.resume(network, plan, plan.lifetime / 2, failed=[lost])).ok
    replanner.set_lifetime(lost, 0)
    report = cf.verify(network, replanner.schedule())
    assert report.ok
    assert not report.proved_optimal


def test_the_command(tmp_path, capsys):
    cameras, plan = str(tmp_path / "cameras.csv"), tmp_path / "plan.json"
    cf.write_cameras(cameras, scattered(1).cameras)
    given = [cameras, "--site", "60x25"]
    assert main(["plan", *given, "--out", str(plan)]) == 0
    assert main(["verify", str(plan), *given]) == 0
    assert "Optimal: proved" in capsys.readouterr().out
    saved = json.loads(plan.read_text())
    plan.write_text(json.dumps(saved | {"bottleneck": saved["bottleneck"][1:]}))
    assert main(["verify", str(plan), *given, "--json"]) == 1
    assert json.loads(capsys.readouterr().out)["proved_optimal"] is False
