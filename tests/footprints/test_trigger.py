"""An intruder who moves must stay in one camera's view for its trigger."""

import networkx as nx
import numpy as np
import pytest
import shapely

import camfence as cf
import terrain_oracle
import towns
import walkers
from sightings import circle, discs

BOX = cf.Strip.rectangle(40, 10)
WALKER = cf.Target(speed=1.4)
LEVEL = cf.Terrain(np.zeros((60, 90)), origin=(-25, -25))


def lifetime(network):
    plan = cf.schedule(network)
    assert cf.verify(network, plan).ok
    return plan.lifetime


@pytest.mark.parametrize(("speed", "lasts"), [(0, 5), (3.8, 5), (4.2, 0), (14, 0)])
def test_two_discs(speed, lasts):
    cameras = discs([10, 30], 5, 12, lifetime=5, trigger=1)
    network = cf.Network(BOX, cameras, cf.Target(speed=speed))
    assert lifetime(network) == lasts
    both = cf.Schedule.from_shifts([(5, [[0, 1]])])
    assert cf.verify(network, both).ok == bool(lasts)


@pytest.mark.parametrize("terrain", [None, LEVEL], ids=["flat", "terrain"])
def test_each_camera_has_its_own_trigger(terrain):
    cameras = discs([10, 30, 30], 5, 13, lifetime=[9, 2, 3], trigger=[1, 1, 5])
    assert lifetime(cf.Network(BOX, cameras, cf.Target(speed=2), terrain)) == 2


@pytest.mark.parametrize("terrain", [None, LEVEL], ids=["flat", "terrain"])
@pytest.mark.parametrize(
    "shape",
    [
        shapely.box(30, -5, 45, 15),
        shapely.LineString([(30, -5), (30, 15)]),
        shapely.LineString([(30 + np.sin(y), y) for y in np.arange(-5, 15, 0.25)]),
        shapely.Point(38, 5).buffer(9),
    ],
    ids=["hall", "wall", "winding wall", "tower"],
)
def test_nobody_walks_out_of_view_into_a_solid(shape, terrain):
    camera, end = discs(15, 5, 24, lifetime=5, trigger=1), shapely.box(31.5, 4, 50, 6)
    bridge = shapely.LineString([(30 + np.sin(5), 5), (32, 5)])
    for solid, lasts in ((True, 5), (False, 0)):
        obstacles = cf.Obstacles([shape, end, bridge], solid=solid)
        assert lifetime(cf.Network(BOX, camera, WALKER, terrain, obstacles=obstacles)) == lasts


@pytest.mark.parametrize("terrain", [None, LEVEL], ids=["flat", "terrain"])
@pytest.mark.parametrize("solid", [False, True])
def test_a_slit_between_shadows_is_no_barrier(terrain, solid):
    """The camera sees to the end through a doorway, along a beam that is 2.3 to 2.7 m wide."""
    posts = cf.Obstacles([shapely.box(30, y, 31, y + 1) for y in (2.8, 6.2)], solid=solid)
    walls = [shapely.LineString([(30.5, y), (30.5, y + 8)]) for y in (-5, 7)]
    obstacles = cf.Obstacles([*posts.shapes, *walls], solid=[solid] * 2 + [False] * 2)
    camera = discs(-30, 5, 90, lifetime=5)
    ground = terrain and cf.Terrain(np.zeros((40, 100)), origin=(-45, -15))
    for trigger, lasts in ((1, 5), (2, 0)):
        slow = camera.replace(trigger=trigger)
        network = cf.Network(BOX, slow, WALKER, ground, 0.25, obstacles=obstacles)
        assert lifetime(network) == lasts
        assert cf.verify(network, cf.Schedule.from_shifts([(5, [[0]])])).ok == bool(lasts)


def test_a_speed_or_a_trigger_alone_changes_nothing():
    cameras = cf.deploy(BOX, 60, range=12, lifetime=(1, 9))
    plain = cf.Network(BOX, cameras)
    slow, fast = plain.replace(trigger=2), cf.Network(BOX, cameras, WALKER)
    for other in slow, fast:
        assert np.array_equal(other.links, plain.links)
    (caution,) = cf.verify(fast, cf.schedule(fast)).cautions
    assert "60 cameras with a trigger of 0" in caution
    assert fast.replace(trigger=2).link_count < plain.link_count


@pytest.mark.parametrize("speed", [-1, np.nan, np.inf, "fast", [1, 2]])
def test_a_bad_speed_is_refused(speed):
    with pytest.raises((TypeError, ValueError), match="speed"):
        cf.Target(speed=speed)


@pytest.mark.parametrize("trigger", [-1, np.nan, np.inf])
def test_a_bad_trigger_is_refused(trigger):
    with pytest.raises(ValueError, match=r"trigger\[1\].*seconds"):
        discs([1, 2], 5, 9, trigger=[0, trigger])


@pytest.mark.slow
@pytest.mark.parametrize("trigger", [0.5, 1.8])
def test_small_lasts_as_long_as_shapely_and_networkx_say(trigger):
    site = cf.Strip.rectangle(300, 60)
    cameras = cf.deploy(site, 600, seed=1, range=20, min_angle=10, lifetime=(10, 100))
    drop, turn = cameras.height[:, None] - 1.7, np.linspace(-30, 30, 61)
    way = np.exp(1j * np.radians(90 - cameras.heading[:, None] - turn))
    near, far = (drop + 0.2) / np.tan(np.pi / 3), np.minimum(drop / np.tan(np.pi / 18), 20)
    rims = np.hstack([far * way, near * way[:, ::-1]]) + (cameras.x + 1j * cameras.y)[:, None]
    sectors = shapely.polygons(np.stack([rims.real, rims.imag], axis=2))
    eroded = shapely.intersection(shapely.buffer(sectors, -1.4 * trigger / 2), site.polygon)
    tree, graph = shapely.STRtree(eroded), nx.DiGraph()
    for camera, battery in enumerate(cameras.lifetime):
        graph.add_edge(camera, ~camera, capacity=battery)
    graph.add_edges_from((~a, b) for a, b in tree.query(eroded, "intersects").T.tolist() if a != b)
    start, end = (tree.query(shapely.LineString(e), "intersects") for e in (site.start, site.end))
    graph.add_edges_from([*(("s", c) for c in start.tolist()), *((~c, "t") for c in end.tolist())])
    network = cf.Network(site, cameras.replace(trigger=trigger), WALKER)
    assert lifetime(network) == pytest.approx(nx.maximum_flow_value(graph, "s", "t"), rel=0.02)


def scene(kind, seed):
    random = np.random.default_rng(seed)
    site = cf.Ring(circle(24, 9), circle(8, 7)) if "ring" in kind else cf.Strip.rectangle(40, 16)
    errors = {"position_error": 0.3, "heading_error": 2} if "errors" in kind else {}
    fields = {"range": 14, "fov": (40, 140), "height": (2, 5), "trigger": (1, 2), **errors}
    cameras = cf.deploy(site, 170 if "ring" in kind else 70, seed=seed, lifetime=(1, 4), **fields)
    terrain = obstacles = None
    if "terrain" in kind:
        terrain = cf.Terrain(terrain_oracle.hills(random, (60, 60), 0.8), 2, (-50, -50))
    if "town" in kind:
        obstacles = towns.town(site, 4, seed, solid=0.5)
        cameras = towns.outdoors(cameras, obstacles)
    return cf.Network(site, cameras, WALKER, terrain, 0.25, obstacles=obstacles)


def missed(network, plan, random, count, shifts=4):
    """How many walkers cross unrecorded, and how many walk."""
    cameras, outcomes = walkers.as_they_stand(network, random), []
    for at in random.permutation(len(plan.shifts))[:shifts].tolist():
        awake = plan.shifts[at].cameras
        for route in walkers.routes(network, awake, count, random) if len(awake) else ():
            outcomes.append(not walkers.is_recorded(network, cameras, awake, route))
    return sum(outcomes), len(outcomes)


KINDS = ["flat", "ring errors", "town", "town errors", "terrain", "terrain town"]


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_no_walker_crosses_unrecorded(kind):
    random, slipped = np.random.default_rng(5), 0
    for seed in range(2):
        network = scene(kind, seed)
        plan = cf.schedule(network, breach_free=seed == 1)
        assert cf.verify(network, plan).ok
        misses, walked = missed(network, plan, random, 20)
        assert (misses, walked > 10) == (0, True)
        careless = cf.schedule(network.replace(trigger=0))
        assert not cf.verify(network, careless).ok
        slipped = slipped or missed(network, careless, random, 1, 20)[0]
    assert slipped  # so these walkers would have found a fault


@pytest.mark.parametrize("kind", ["flat", "town", "terrain"])
def test_place_aim_and_resume_keep_the_promise(kind):
    whole, random = scene(kind, 3), np.random.default_rng(1)
    ground = whole.target, whole.terrain, 0.5
    few = cf.Network(whole.site, whole.cameras[:5], *ground, obstacles=whole.obstacles)
    placed = cf.place(few, {"height": 3, "range": 14, "fov": 90, "trigger": 1}, 2)
    aimed = cf.aim(placed.network, turn=30)
    assert 2 <= placed.lifetime <= aimed.lifetime <= aimed.upper_bound
    resumed = cf.resume(aimed.network, aimed.plan, 0.5, aimed.plan.awake_at(0.5)[:1])
    for network, plan in ((placed.network, placed.plan), (aimed.network, resumed)):
        assert network.target == WALKER
        assert cf.verify(network, plan).ok
        assert missed(network, plan, random, 6)[0] == 0


def test_place_says_when_the_model_is_too_slow():
    empty = cf.Network(BOX, discs([], [], 1), cf.Target(speed=10))
    with pytest.raises(cf.CannotPlaceError, match="within its trigger of 3 s"):
        cf.place(empty, {"height": 2, "range": 12, "trigger": 3})
