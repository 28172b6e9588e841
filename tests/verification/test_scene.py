"""The compiled footprints and proofs, against the verifier's shapely geometry."""

from types import SimpleNamespace

import numpy as np
import pytest
import shapely

import camfence as cf
from camfence.verification import breach
from camfence.verification.breach import Pursuit
from camfence.verification.footprints import Footprints, merged
from camfence.verification.tiling import Tiling
from sightings import assert_true_breach, discs, shifts

SITES = [
    cf.Strip.rectangle(50, 30),
    cf.Strip.along([(0, 0), (14, 22), (-4, 38), (8, 55)], 22),
    cf.Ring([(0, 0), (44, 0), (44, 44), (0, 44)], [(18, 18), (27, 18), (22, 28)]),
    cf.Strip.along([(500_000, 4_000_000), (500_040, 4_000_025)], 26),
]
KINDS = [
    "plain",
    "surveyed",
    "town",
    "lattice",
    "lattice town",
    "surveyed town",
    "surveyed lattice town",
    "moving town",
    "terrain",
]


def scene(kind, seed):
    rng, site, count = np.random.default_rng(seed), SITES[seed % len(SITES)], 60
    low, high = np.reshape(site.bounds, (2, 2))
    x, y = rng.uniform(low - 2, high + 2, (count, 2)).T
    columns = {
        "heading": rng.uniform(0, 360, count),
        "fov": rng.choice([20, 90, 150, 180, 250, 340, 360], count),
        "range": rng.uniform(9, 18, count),
        "height": rng.choice([1, 3, 6], count),
        "max_angle": rng.choice([30, 60, 90], count),
    }
    obstacles = None
    if "surveyed" in kind:
        columns.update(position_error=rng.choice([0, 0.3, 1], count), heading_error=3)
    if "lattice" in kind:  # outlines coincide, and three or more cross at a point
        x, y = np.round([x / 5, y / 5]) * 5
        columns.update(heading=rng.integers(8, size=count) * 45, range=12.5, height=3, max_angle=90)
        columns["fov"] = rng.choice([90, 180, 270, 360], count)
    if "lattice town" in kind:  # boxes abut, and cameras hang on their walls and corners
        west, south = np.round(rng.uniform(low, high, (8, 2)).T / 2.5) * 2.5
        boxes = shapely.box(west, south, west + 2.5, south + 5)
        obstacles = cf.Obstacles(boxes, rng.choice([2, 3, np.inf], 8))
    elif "town" in kind:
        corners = rng.uniform(low, high, (12, 1, 2)) + rng.uniform(-4, 4, (12, 3, 2))
        shapes = [*shapely.polygons(corners[:8]), *shapely.linestrings(corners[8:])]
        obstacles = cf.Obstacles(shapes, rng.choice([1.2, 2, 3, 4, np.inf], 12))
    cameras = cf.Cameras(x=x, y=y, lifetime=rng.integers(1, 4, count), **columns)
    if kind == "terrain":
        terrain = cf.Terrain(rng.uniform(0, 1.5, (30, 30)), 3, low - 10)
        return cf.Network(site, cameras, terrain=terrain, resolution=1), rng
    if kind == "moving town":
        cameras, target = (
            cameras.replace(trigger=rng.choice([0, 0, 0.4], count)),
            cf.Target(speed=1),
        )
        return cf.Network(site, cameras, target, obstacles=obstacles), rng
    return cf.Network(site, cameras, obstacles=obstacles), rng


class Unsliced(Footprints):
    """On flat ground, no compiled code has a part in these."""

    scene = SimpleNamespace(polygons=lambda _: None)


def tampered(network, rng):
    """A breach-free schedule, and others that are nearly so."""
    lists = [s.barriers[0] for s in cf.schedule(network, breach_free=True).shifts]
    yield lists
    if lists:
        at = rng.integers(len(lists))
        dropped = np.delete(lists[at], rng.integers(len(lists[at]))) if len(lists[at]) else []
        yield [*lists[:at], dropped, *lists[at + 1 :]]
        yield [*lists[:at], *lists[at : at + 2][::-1], *lists[at + 2 :]]
    # Cameras come and go a few at a time, which leaves pockets and islands.
    awake = (rng.random(60) < 0.45) ^ np.logical_xor.accumulate(rng.random((6, 60)) < 0.12)
    yield [rng.permutation(np.flatnonzero(row)) for row in awake]


def first_doubt(network, plan):
    footprints = Footprints(network)
    doubt = footprints.scene.first_doubt(plan, np.arange(len(plan.shifts)))
    return doubt and doubt[0]


def first_way_out(network, plan, footprints=None):
    advances = Pursuit(network, plan, footprints=footprints).advances()
    return next((now.shift for now in advances if (now.reached & now.free.at_exit).any()), None)


def assert_alike(one, other):
    """Each footprint lies within 1.5 mm of the other's, but for the tips of sharp corners."""
    shapes = [each.whole(np.arange(len(each.useful))) for each in (one, other)]
    assert shapely.is_valid(shapes[0]).all()
    for inner, outer in (shapes, shapes[::-1]):
        beyond = shapely.difference(inner, shapely.buffer(outer, 1.5e-3, quad_segs=2))
        assert shapely.area(beyond).max() < 1e-5


def compare(kind, seed):
    network, rng = scene(kind, seed)
    footprints, compiled = Unsliced(network), Footprints(network)
    assert_alike(compiled, footprints)
    tiling, outcomes = Tiling(footprints, np.arange(60)), []
    for lists in filter(len, tampered(network, rng)):
        plan = shifts(*lists)
        outcomes.append(first_way_out(network, plan, footprints))
        doubt = compiled.scene.first_doubt(plan, np.arange(len(plan.shifts)))
        assert (doubt and doubt[0]) == outcomes[-1]
        if footprints.ends:
            closed = [not tiling.free_space(s.barriers[0]).crossing.any() for s in plan.shifts]
            proved = compiled.scene.barriers(plan)
            # On terrain one footprint may cross only the edge of a hole in another.
            assert (proved <= closed).all() if footprints.rough else proved.tolist() == closed
    return outcomes


@pytest.mark.parametrize("kind", KINDS)
def test_proofs_agree_with_shapely(kind):
    seeds = range(3) if "town" in kind else range(4)
    outcomes = [outcome for seed in seeds for outcome in compare(kind, seed)]
    assert None in outcomes
    assert any(outcomes)


@pytest.mark.parametrize("kind", ["town", "surveyed town"])
def test_a_window_is_open_as_shapely_finds_it(kind):
    outcomes = []
    for seed in range(4):
        network, rng = scene(kind, seed)
        west, south, east, north = network.site.bounds
        box = shapely.box(west + 12, south - 1, east + 1, north + 1)
        for window in (network.site.polygon, merged(network.site.polygon.intersection(box))):
            footprints = Footprints(network, window)
            tiling = Tiling(footprints, np.arange(60))
            for share in (0.2, 0.9):
                awake = np.flatnonzero(rng.random(60) < share)
                outcomes.append(tiling.free_space(awake).crossing.any())
                assert footprints.scene.is_open(awake) == outcomes[-1]
    assert 0.1 < np.mean(outcomes) < 0.9


@pytest.mark.parametrize(("gap", "is_closed"), [(6e-4, True), (3e-3, False)])
@pytest.mark.parametrize("kind", ["arcs", "tips", "eroded tips", "shadow"])
def test_tolerances(kind, gap, is_closed):
    obstacles = None
    if kind == "arcs":
        cameras = discs([5, 25 + gap], 10, 10)
    else:  # two narrow beams, back to back, whose apexes would move far with their sides
        error = 0.05 * (kind == "eroded tips")
        apart = gap / 2 - error / np.sin(np.radians(2))
        x = 15 + np.array([-apart, apart])
        cameras = cf.Cameras(
            x=x, y=10, height=4, heading=[270, 90], fov=4, range=30, position_error=error
        ).replace(min_angle=0, max_angle=90)
    if kind == "shadow":  # a low wall hides a band that ends just short of the other beam's apex
        cameras = cameras.replace(x=[15, 15], heading=[270, 90], fov=[4, 4])
        chin = cf.Target().height - cf.Target().face
        top = 4 - (4 - chin) * 5 / (5 + gap)
        obstacles = cf.Obstacles([shapely.LineString([(20, 0), (20, 20)])], top)
    network = cf.Network(cf.Strip.rectangle(30, 20), cameras, obstacles=obstacles)
    plan = shifts([0, 1])
    assert (first_doubt(network, plan) is None) == is_closed
    footprints = Footprints(network)
    assert footprints.scene.barriers(plan)[0] == is_closed


@pytest.fixture(scope="module")
def long_site():
    site = cf.Strip.rectangle(500, 60)
    network = cf.Network(site, cf.deploy(site, 1100, seed=5, range=20, lifetime=(10, 100)))
    return network, [s.barriers[0] for s in cf.schedule(network, breach_free=True).shifts]


def test_a_long_schedule_is_cleared_without_shapely(long_site, monkeypatch):
    network, lists = long_site
    monkeypatch.setattr(breach, "Pursuit", None)
    assert cf.verify(network, shifts(*lists)).breach is None


def test_a_late_leak_is_found_in_a_window_on_any_threads(long_site):
    network, lists = long_site
    plan = shifts(*lists[::12], lists[len(lists) // 2])
    routes = []
    try:
        for count in (1, 2):
            cf.set_threads(count)
            found = cf.verify(network, plan).breach
            routes.append(found.route)
    finally:
        cf.set_threads(None)
    assert np.array_equal(*routes)
    assert found.legs[-1].shift == first_way_out(network, plan) > 2
    assert_true_breach(network, plan, found)


def test_a_pocket_is_held_from_one_skeleton_to_the_next():
    """The intruder is shut in between two beams while thousands of cameras come and go."""
    count = 2000
    beams = cf.Cameras(
        x=np.append([-10] * 2, np.linspace(0, 100, count)),
        y=np.append([10, 40], np.full(count, 25)),
        height=np.append([4] * 2, np.full(count, 2)),
        heading=90,
        fov=4,
        range=np.append([130] * 2, np.full(count, 0.5)),
    )
    network = cf.Network(cf.Strip.rectangle(100, 50), beams)
    shut = [[0, 1, *range(2 + at, count, 20)] for at in range(20)]
    assert first_doubt(network, shifts([0], *shut, [1])) == 21
    assert first_doubt(network, shifts([1], *shut, [1])) is None
