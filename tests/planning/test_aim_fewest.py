"""Few turns for a goal, and the best headings on tiny sites, against paths and brute force."""

import itertools

import networkx as nx
import numpy as np
import pytest
import shapely

import camfence as cf
from camfence.planning.aiming import fewest, thinning
from camfence.planning.aiming.exact import best_of_few
from camfence.planning.aiming.fewest import fewest_turns
from camfence.planning.goal import Goal

CLOSED = Goal(0, 1)


def scattered(seed, count, length, width, **fields):
    random = np.random.default_rng(seed)
    x = (np.arange(count) + random.random(count)) * length / count
    given = {"height": 1.6, "fov": 60, "range": 20, "lifetime": random.integers(1, 10, count)}
    y, heading = random.uniform(0, width, count), random.uniform(0, 360, count)
    return cf.Cameras(x=x, y=y, heading=heading, **given | fields)


def strip(seed, count, length, width, **fields):
    site = cf.Strip.rectangle(length, width)
    return cf.Network(site, scattered(seed, count, length, width, **fields))


def ring(seed, count, radius, **fields):
    def circle(radius, angles):
        return np.column_stack([radius * np.cos(angles), radius * np.sin(angles)])

    corners = np.arange(24) * np.pi / 12
    cameras = scattered(seed, count, 2 * np.pi, 6, **fields)
    x, y = circle(radius + cameras.y, cameras.x).T
    site = cf.Ring(circle(radius + 10, corners), circle(radius - 4, corners))
    return cf.Network(site, cameras.replace(x=x, y=y))


def lifetime(network, headings, k=1):
    return cf.max_lifetime(network._with(network.cameras.replace(heading=headings)), k)


def turns(network, goal, limit=180.0, start=None):
    """How many it turns, once the result is seen to meet the goal with no turn to spare."""
    own = network.cameras.heading
    limit = np.broadcast_to(limit, len(own))
    found = fewest_turns(network, limit, goal, start, None)
    assert goal.is_met_by(lifetime(network, found, goal.k))
    assert (np.abs((found - own + 180) % 360 - 180) <= limit + 1e-9).all()
    turned = np.flatnonzero(found != own)
    for camera in turned[:6]:
        back = np.where(np.arange(len(own)) == camera, own, found)
        assert not goal.is_met_by(lifetime(network, back, goal.k))
    return len(turned)


def shortest_path(network, from_north):
    """Its cost over 24 headings a camera, on shapely's sectors. None if it uses a camera twice."""
    cameras, site = network.cameras, network.site
    aims, shapes = [], []
    for at, own in enumerate(cameras.heading):
        apex = np.array([cameras.x[at], cameras.y[at]])
        for heading in {own, *(np.arange(0, 360, 15) + (0 if from_north else own))}:
            arc = np.radians(heading + np.linspace(-30, 30, 16))
            rim = apex + 20 * np.column_stack([np.sin(arc), np.cos(arc)])
            shapes.append(shapely.Polygon([apex, *rim]) & site.polygon)
            aims.append((at, int(heading != own)))
    graph, tree = nx.DiGraph(), shapely.STRtree(shapes)
    pairs = tree.query(shapes, "intersects").T.tolist()
    graph.add_weighted_edges_from((a, b, aims[b][1]) for a, b in pairs if aims[a][0] != aims[b][0])
    first, last = (
        tree.query(shapely.LineString(end), "intersects") for end in (site.start, site.end)
    )
    graph.add_weighted_edges_from(("start", b, aims[b][1]) for b in first.tolist())
    graph.add_weighted_edges_from((a, "end", 0) for a in last.tolist())
    cost, path = nx.single_source_dijkstra(graph, "start", "end")
    return cost if len({aims[aim][0] for aim in path[1:-1]}) == len(path) - 2 else None


@pytest.mark.slow
def test_closing_turns_no_more_than_a_shortest_path():
    compared = 0
    for seed in range(12):
        network = strip(seed, 14, 140, 20)
        if (cost := shortest_path(network, from_north=seed % 2)) is not None:
            assert turns(network, CLOSED) <= cost
            compared += 1
    assert compared >= 4


def test_two_that_face_away():
    cameras = cf.Cameras(x=[-1, 41], y=5, height=1.6, heading=0, fov=60, range=23, lifetime=5)
    network = cf.Network(cf.Strip.rectangle(40, 10), cameras)
    wide, narrow = np.full(2, 180.0), np.full(2, 30.0)
    assert turns(network, CLOSED) == 2
    assert lifetime(network, best_of_few(network, wide, 1, 0)) == 5
    assert best_of_few(network, wide, 1, 5) is None
    assert best_of_few(network, narrow, 1, 0) is None
    assert fewest_turns(network, narrow, CLOSED, None, None) is None
    assert fewest_turns(network, wide, Goal(6, 1), None, None) is None


def test_a_camera_cannot_look_both_ways():
    cameras = cf.Cameras(
        x=[19, 19], y=5, height=1.6, heading=0, fov=[30, 360], range=[20, 2], lifetime=1
    )
    network = cf.Network(cf.Strip.rectangle(38, 10), cameras)
    assert fewest_turns(network, np.full(2, 180.0), CLOSED, None, None) is None


def test_a_turn_keeps_clear_of_slivers():
    cameras = cf.Cameras(x=[-1], y=20, height=1.6, heading=270, fov=60, range=30)
    network = cf.Network(cf.Strip.rectangle(20, 40), cameras)
    limit = np.full(1, 180.0)
    assert fewest_turns(network, limit, CLOSED, None, None) == pytest.approx([90], abs=15)
    assert best_of_few(network, limit, 1, 0) == pytest.approx([90], abs=30)


@pytest.mark.parametrize("goal", [Goal(0, 2), Goal(12, 1), Goal(5, 2)])
@pytest.mark.parametrize("make", [lambda: strip(1, 30, 100, 20), lambda: ring(1, 30, 14)])
def test_larger_goals(make, goal):
    assert turns(make(), goal, np.where(np.arange(30) % 5, 130.0, 0.0)) > 0


@pytest.mark.parametrize("ground", ["errors", "solid", "terrain"])
def test_other_ground(ground):
    site, cameras = cf.Strip.rectangle(100, 20), scattered(2, 12, 100, 20)
    if ground == "errors":
        network = cf.Network(site, cameras.replace(position_error=0.5, heading_error=3))
    elif ground == "solid":
        block = cf.Obstacles([shapely.box(35, 8, 65, 12)], solid=True)
        network = cf.Network(site, cameras, obstacles=block)
    else:
        slope = cf.Terrain(np.tile(np.arange(40) * 0.05, (20, 1)), 5, (-50, -40))
        network = cf.Network(site, cameras, terrain=slope, resolution=1)
    assert turns(network, CLOSED) > 0


@pytest.mark.parametrize("goal", [CLOSED, Goal(4, 1)])
@pytest.mark.parametrize("make", [lambda: strip(3, 220, 1500, 15), lambda: ring(3, 220, 240)])
def test_windows_and_stretches_on_a_long_site(monkeypatch, make, goal):
    monkeypatch.setattr(fewest, "_LINKS_TO_CLOSE", 60_000)
    monkeypatch.setattr(fewest, "_LINKS_TO_RAISE", 8_000)
    monkeypatch.setattr(thinning, "_ONE_STRETCH", 10)
    assert turns(make(), goal) > 0


def test_a_start_is_thinned_where_the_search_finds_nothing(monkeypatch):
    network = strip(4, 40, 100, 10)
    start = np.where(np.arange(40) % 2, 265.0, 95.0)
    assert lifetime(network, start) > cf.max_lifetime(network)
    monkeypatch.setattr(fewest._Search, "raise_to", lambda *_: False)
    assert 0 < turns(network, Goal(lifetime(network, start), 1), start=start) < 40


def test_progress_can_interrupt():
    def stop(*_):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        fewest_turns(strip(0, 14, 140, 20), np.full(14, 180.0), CLOSED, None, stop)


@pytest.mark.parametrize(("seed", "k"), [(0, 1), (1, 1), (2, 2), (3, 1)])
@pytest.mark.parametrize("is_ring", [False, True])
def test_tiny_sites_match_brute_force(seed, k, is_ring):
    network = ring(seed, 5, 5, fov=200, range=16) if is_ring else strip(seed, 5, 26, 8, fov=120)
    own = network.cameras.heading
    free = np.arange(5) % 2 == 1
    steps = np.arange(0, 360.0, 30)
    best = max(
        lifetime(network, headings, k)
        for headings in itertools.product(
            *(steps + seed % 2 * own[at] if free[at] else [own[at]] for at in range(5))
        )
    )
    found = best_of_few(network, 180.0 * free, k, 0)
    assert (0 if found is None else lifetime(network, found, k)) >= best * (1 - 1e-9)
    assert found is None or (found[~free] == own[~free]).all()


def test_a_large_site_is_declined():
    assert best_of_few(strip(0, 30, 60, 10), np.full(30, 180.0), 1, 0) is None


@pytest.mark.parametrize("seed", [1, 2])
def test_trading_turns_no_more_than_chains_do(seed):
    site = cf.Strip.rectangle(80, 30)
    cameras = cf.deploy(site, 110, seed=seed, range=20, lifetime=(10, 100))
    network, limit = cf.Network(site, cameras), np.full(110, 180.0)
    goal = cf.max_lifetime(network) + 200
    by_chains = fewest_turns(network, limit, Goal(goal, 1))
    found = cf.aim(network, goal=goal)
    assert found.lifetime >= goal
    assert 0 < len(found.turned) <= np.count_nonzero(by_chains != cameras.heading)
