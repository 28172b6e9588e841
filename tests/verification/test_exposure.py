"""The least distance in view, against a visibility graph over shapely's polygons."""

import pickle
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
import shapely

import camfence as cf
import towns
from sightings import assert_crosses, circle, discs, shifts, side

BOX = cf.Strip.rectangle(40, 10)


def exposure(network, plan=None):
    return cf.verify(network, plan or cf.schedule(network)).exposure


def sectors(cameras):
    """For cameras that see from their feet to their range."""
    shapes = []
    for x, y, heading, fov, reach in zip(
        cameras.x, cameras.y, cameras.heading, cameras.fov, cameras.range, strict=True
    ):
        turn = np.radians(heading + np.linspace(-fov / 2, fov / 2, int(5 * fov)))
        arc = np.column_stack([x + reach * np.sin(turn), y + reach * np.cos(turn)])
        shapes.append(shapely.Polygon([*arc, (x, y)] if fov < 360 else arc[:-1]))
    return np.array(shapes)


def by_shapely(site, seen, solid):
    """Nodes are the sides, the unseen regions and the corners. Long outlines are cut in parts."""
    ground = site.polygon.difference(solid)
    sides = [side(site, name).difference(solid) for name in ("entry", "exit")]
    regions = shapely.get_parts(ground.difference(seen))
    corners = shapely.points(np.unique(shapely.get_coordinates(ground), axis=0))
    nodes = [*sides, *regions, *corners[shapely.intersects(seen, corners)]]
    parts = []
    for node in nodes:
        lines = shapely.get_parts(node.boundary if node.area else node)
        points = [shapely.get_coordinates(shapely.segmentize(line, 0.5)) for line in lines]
        cut = [p[at : at + 25] for p in points for at in range(0, max(len(p) - 1, 1), 24)]
        parts.append(np.array([shapely.LineString([*p, p[-1]]) for p in cut]))
    graph, room = nx.Graph(), ground.buffer(1e-6)
    shapely.prepare(room)
    for a, b in combinations(range(len(nodes)), 2):
        close = shapely.STRtree(parts[b]).query(
            parts[a], "dwithin", nodes[a].distance(nodes[b]) + 3
        )
        ways = shapely.shortest_line(parts[a][close[0]], parts[b][close[1]])
        if len(ways := ways[shapely.covers(room, ways) | (shapely.length(ways) == 0)]):
            graph.add_edge(a, b, weight=shapely.length(ways).min())
    return nx.dijkstra_path_length(graph, 0, 1)


def test_two_discs_that_barely_meet():
    network = cf.Network(cf.Strip.rectangle(38, 20), discs([9, 29], 10, 10.1))
    found = exposure(network)
    assert (found.length, found.shift) == (pytest.approx(2.835, abs=0.001), 0)
    assert found.route[:, 0] == pytest.approx(19, abs=0.01)


@pytest.mark.parametrize("x", [[9, 29], [10, 29]], ids=["each other", "the start"])
def test_discs_that_only_touch(x):
    network = cf.Network(cf.Strip.rectangle(38, 20), discs(x, 10, 10))
    assert exposure(network).length < 0.01


SITES = {
    "box": cf.Strip.rectangle(40, 14),
    "bent": cf.Strip.along([(0, 0), (15, 9), (24, -3), (40, 2)], 7),
    "ring": cf.Ring(circle(17, 7), circle(8, 5)),
}


@pytest.mark.parametrize("seed", [0, pytest.param(1, marks=pytest.mark.slow)])
@pytest.mark.parametrize("has_ponds", [False, True])
@pytest.mark.parametrize("name", SITES)
def test_against_shapely(name, has_ponds, seed):
    site, wide = SITES[name], {"min_angle": -90, "max_angle": 90}
    cameras = cf.deploy(site, 70, seed=seed, range=(8, 14), fov=(50, 200), **wide)
    ponds = towns.town(site, 3 * has_ponds, seed, square=True).shapes
    network = cf.Network(site, cameras, obstacles=cf.Obstacles(ponds, 0, True))
    plan = shifts(*(shift.cameras for shift in list(cf.schedule(network).shifts)[:3]))
    solid, shapes = shapely.union_all([shapely.Polygon(), *ponds]), sectors(cameras)
    seen = [shapely.union_all(shapes[shift.cameras]) for shift in plan.shifts]
    wanted = [by_shapely(site, each, solid) for each in seen]
    found = exposure(network, plan)
    assert found.length == pytest.approx(min(wanted), abs=0.01)
    assert found.length == pytest.approx(wanted[found.shift], abs=0.01)
    route = shapely.LineString(found.route)
    assert_crosses(site, found.route)
    assert site.polygon.difference(solid).buffer(1e-3).covers(route)
    assert route.intersection(seen[found.shift]).length == pytest.approx(found.length, abs=0.02)


def test_a_way_bends_round_a_solid_wall():
    wall = cf.Obstacles([shapely.LineString([(-1, 5), (30, 5)])], 0, True)
    gate = cf.Obstacles([*wall.shapes, shapely.LineString([(41, 7), (27, 7)])], 0, True)
    camera = discs(20, 5, 40)
    assert exposure(cf.Network(BOX, camera, obstacles=wall)).length == pytest.approx(10, abs=0.01)
    found = exposure(cf.Network(BOX, camera, obstacles=gate))
    assert found.length == pytest.approx(5 + np.hypot(3, 2) + 3, abs=0.01)


def test_a_blind_spot_is_a_rest_and_views_that_abut_leave_no_way_between():
    mast = cf.Cameras(x=20, y=5, height=3.5, fov=360, range=40, max_angle=45)
    assert exposure(cf.Network(BOX, mast)).length == pytest.approx(6, abs=0.01)
    halves = discs(20, 5, 40).replace(fov=180, heading=90)[[0]]
    both = discs([20, 20], 5, 40, heading=[90, 270]).replace(fov=180)
    assert exposure(cf.Network(BOX, both)).length == pytest.approx(10, abs=0.01)
    assert exposure(cf.Network(BOX, halves), shifts([0])).length == 0


def test_it_allows_for_errors_but_not_for_the_trigger():
    cameras = discs([10, 30], 5, 11, trigger=0.5, position_error=0.5)
    found = exposure(cf.Network(BOX, cameras, cf.Target(speed=1.4)))
    assert found.length == pytest.approx(2 * np.sqrt(10.5**2 - 100), abs=0.01)


def test_on_terrain_it_errs_low_by_little():
    level = cf.Terrain(np.zeros((60, 90)), origin=(-25, -25))
    network = cf.Network(BOX, discs([10, 30], 5, 10.6), terrain=level, resolution=0.05)
    assert 0.8 < exposure(network).length / (2 * np.sqrt(10.6**2 - 100)) <= 1


def test_where_there_is_nothing_to_measure():
    network = cf.Network(BOX, discs([10, 30], 5, [12, 5]))
    assert cf.verify(network, cf.schedule(network)).exposure is None
    graph = cf.Graph([], [0], [0], [1])
    assert cf.verify(graph, cf.schedule(graph)).exposure is None
    for shape in shapely.box(-1, 4, 41, 6), shapely.box(-1, -1, 41, 11), shapely.box(-1, 9, 41, 11):
        shut = cf.Network(BOX, network.cameras, obstacles=cf.Obstacles([shape], 0, True))
        found = exposure(shut)
        assert (found.length, len(found.route)) == (np.inf, 0)


def test_shifts_of_no_time_and_outages_are_left_out():
    network = cf.Network(BOX, discs([10, 30], 5, 12, lifetime=5))
    plan = cf.Schedule.from_shifts([(0, [[0]]), (5, [[0, 1]]), (0, [[7]])])
    assert (exposure(network, plan).length, exposure(network, plan).shift) == (pytest.approx(10), 1)
    fallen = cf.resume(network, cf.schedule(network), 2, [0], fallback=True)
    assert exposure(network, fallen).length == pytest.approx(10)


def test_it_is_found_on_first_use_and_survives_a_pickle():
    network, stages = cf.Network(BOX, discs([10, 30], 5, 11)), []
    report = cf.verify(network, cf.schedule(network), progress=lambda *a: stages.append(a[0]))
    unread = pickle.dumps(report)
    assert "measuring the exposure" not in stages
    assert report.exposure is report.exposure
    assert "measuring the exposure" in stages
    for stored in unread, pickle.dumps(report):
        assert pickle.loads(stored).exposure.route.tolist() == report.exposure.route.tolist()
