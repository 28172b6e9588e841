"""`optimal` under standby and handover, against a replay of each battery in exact fractions."""

import itertools
import math
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
import shapely

import camfence as cf
from camfence._core import Ledger
from camfence.model.shifts import Shifts
from camfence.scheduling.solve import longest

POWERS = [(0.02, 0), (0.3, 0), (0, 0.5), (0, 4), (0.05, 1)]


def drawn(plan, count):
    standby, handover = Fraction(plan.standby), Fraction(plan.handover)
    used, last, now = [Fraction(0)] * count, {}, Fraction(0)
    for shift in plan.shifts:
        end = now + Fraction(shift.duration)
        for camera in shift.cameras.tolist():
            rest = now - last.get(camera, 0)
            lead = min(rest, handover) if camera in last else handover
            used[camera] += end - now + lead + standby * max(rest - lead, 0)
            last[camera] = end
        now = end
    return np.array(used, dtype=float)


def check_batteries(plan, lifetimes):
    assert (drawn(plan, len(lifetimes)) <= lifetimes * (1 + 1e-14)).all()
    assert all(shift.duration >= plan.handover for shift in plan.shifts)
    assert plan.lifetime <= plan.upper_bound


def spares(*lifetimes):
    everyone = np.arange(len(lifetimes))
    return cf.Graph(np.empty((0, 2), int), everyone, everyone, lifetimes)


def small(seed):
    site = cf.Strip.rectangle(300, 60)
    options = {"range": 20, "min_angle": 10, "max_angle": 60, "lifetime": (10, 100)}
    return cf.Network(site, cf.deploy(site, 600, seed=seed, **options))


@pytest.mark.parametrize(
    ("lifetimes", "standby", "handover", "expected"),
    [
        ((10, 10), 0.1, 0, 19),
        ((10, 10), 0, 1, 18),
        ((100, 10), 0.1, 0, 109),  # the weak battery goes first
        ((2, 1.9), 0, 1, 1),
        ((1.9, 1.9), 0, 1, 0),
        ((math.inf, 1), 0.5, 3, math.inf),
    ],
)
def test_known_answers(lifetimes, standby, handover, expected):
    plan = cf.schedule(spares(*lifetimes), standby=standby, handover=handover)
    assert plan.lifetime == pytest.approx(expected, rel=1e-12)
    assert plan.is_optimal


@pytest.mark.slow
def test_a_plain_plan_keeps_up_with_the_breach_free_one():
    site, ratios = cf.Strip.rectangle(150, 50), []
    for seed in range(20):
        cameras = cf.deploy(site, 110 + 4 * seed, seed=seed, range=25, lifetime=(5.0, 15.0))
        network = cf.Network(site, cameras)
        plain, safe = (
            cf.schedule(network, breach_free=wanted, standby=0.02, handover=1)
            for wanted in (False, True)
        )
        assert cf.verify(network, plain).problems == ()
        ratios += [plain.lifetime / safe.lifetime] if safe.lifetime else []
    assert len(ratios) >= 15
    assert np.mean(ratios) >= 1
    assert min(ratios) >= 0.97


@pytest.mark.parametrize("unit", [1e-200, 1e200])
def test_any_unit_of_time(unit):
    graph = spares(*(unit * np.array([10, 12, 14, 9])))
    plan = cf.schedule(graph, k=3, standby=0.02, handover=unit)
    assert 8 * unit <= plan.lifetime <= plan.upper_bound
    assert cf.verify(graph, plan).problems == ()


def test_an_awake_camera_pays_no_handover():
    past, ledger = Shifts.checked([(4, [[1]])]), Ledger(np.array([10.0, 25.0]), 0, 1)
    ledger.follow(past, 4)
    shifts, limit, *_ = longest(spares(10, 25), ledger, past, breach_free=False)
    assert (shifts.durations.tolist(), shifts.cameras.tolist(), limit) == ([20, 9], [1, 0], 29)


@pytest.mark.parametrize("seed", range(150))
def test_random_graphs(seed):
    random = np.random.default_rng(seed)
    count, k = int(random.integers(4, 30)), int(random.integers(1, 4))
    edges = random.integers(count, size=(3 * count, 2))
    start, end = (random.choice(count, 4, replace=False) for _ in range(2))
    lifetimes = np.where(random.random(count) < 0.1, math.inf, random.uniform(0, 30, count))
    standby, handover = POWERS[seed % len(POWERS)]
    graph = cf.Graph(edges, start, end, lifetimes)
    plan = cf.schedule(graph, k=k, standby=standby, handover=handover)

    able = cf.Graph(edges, start, end, np.where(lifetimes >= 2 * handover, lifetimes, 0))
    assert (plan.lifetime > 0) == (cf.max_lifetime(able, k) > 0)
    if plan.lifetime < math.inf:
        check_batteries(plan, lifetimes)
    links = nx.Graph([*edges.tolist(), *(("s", c) for c in start), *(("t", c) for c in end)])
    for shift in plan.shifts:
        assert len(shift.barriers) == k
        assert len(set(np.concatenate(shift.barriers))) == sum(map(len, shift.barriers))
        for barrier in shift.barriers:
            assert nx.has_path(links.subgraph(["s", "t", *barrier.tolist()]), "s", "t")
    if not handover and plan.lifetime < math.inf:
        time = plan.lifetime * (1 + 1e-9) + 1e-9
        capacities = np.maximum(lifetimes - standby * time, 0) / (1 - standby)
        assert cf.max_lifetime(cf.Graph(edges, start, end, capacities), k) < time


@pytest.mark.parametrize(("standby", "handover"), POWERS)
def test_no_order_of_spares_beats_the_bound(standby, handover):
    lifetimes = np.random.default_rng(1).uniform(1, 40, 5)
    best = 0
    for order in itertools.permutations(lifetimes):
        now = 0
        for lifetime in order:
            left = lifetime - handover - standby * max(now - handover, 0)
            now += left if left >= handover else 0
        best = max(best, now)
    plan = cf.schedule(spares(*lifetimes), standby=standby, handover=handover)
    assert best * (1 - 1e-12) <= plan.upper_bound <= best + standby * handover + 1e-9
    assert plan.lifetime >= 0.97 * best


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_a_handover_costs_little(seed):
    network = small(seed)
    plan = cf.schedule(network, handover=0.5)
    check_batteries(plan, network.cameras.lifetime)
    assert plan.lifetime >= 0.92 * cf.max_lifetime(network)


def test_weak_batteries_first_beats_draining_all_alike():
    network = small(1)
    plan = cf.schedule(network, standby=0.02)
    check_batteries(plan, network.cameras.lifetime)
    capacities = np.maximum(network.cameras.lifetime - 0.02 * plan.lifetime, 0) / 0.98
    drained = cf.Network(network.site, network.cameras.replace(lifetime=capacities))
    assert cf.max_lifetime(drained) < 0.95 * plan.lifetime


@pytest.mark.parametrize("k", [1, 2])
@pytest.mark.parametrize("kind", ["ring", "pieces", "solid"])
def test_rings_and_obstacles(kind, k):
    obstacles = None
    if kind == "ring":
        site = cf.Ring(shapely.box(0, 0, 70, 70), shapely.box(25, 25, 45, 45))
    else:
        site = cf.Strip.rectangle(80, 30)
        walls = [shapely.box(x, 8, x + 0.01, 20) for x in (20, 40, 60)]
        obstacles = cf.Obstacles(walls, 1.0, solid=kind == "solid")
    cameras = cf.deploy(
        site,
        300 if kind == "ring" else 120,
        seed=1,
        range=20,
        min_angle=10,
        max_angle=60,
        lifetime=(10, 100),
    )
    network = cf.Network(site, cameras, obstacles=obstacles)
    plan = cf.schedule(network, k=k, standby=0.01, handover=0.5)
    check_batteries(plan, cameras.lifetime)
    assert plan.lifetime > 0.75 * plan.upper_bound
    assert cf.verify(network, plan).ok


@pytest.mark.parametrize("k", [1, 2])
def test_terrain(k):
    x, y = np.meshgrid(np.arange(160), np.arange(100))
    terrain = cf.Terrain(3 * np.sin(x / 7) * np.cos(y / 9), cell_size=1, origin=(-30, -30))
    site = cf.Strip.rectangle(100, 40)
    cameras = cf.deploy(site, 200, seed=1, height=(2, 4), lifetime=(10, 100))
    network = cf.Network(site, cameras, terrain=terrain)
    plan = cf.schedule(network, k=k, standby=0.01, handover=0.5)
    check_batteries(plan, cameras.lifetime)
    assert plan.lifetime > 0.75 * plan.upper_bound
    assert cf.verify(network, plan).ok


def test_progress_reaches_its_end():
    calls = []
    cf.schedule(small(1), handover=1, progress=lambda *call: calls.append(call))
    assert calls[0][1] == 0
    assert calls[-1][1] == calls[-1][2]


@pytest.mark.parametrize("method", ["robust", "enhancing"])
def test_the_papers_methods_refuse(method):
    with pytest.raises(ValueError, match="no standby or handover"):
        cf.schedule(spares(1, 1), method, standby=0.1)
