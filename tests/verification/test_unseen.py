"""The route across a site that has no barrier."""

import numpy as np
import pytest
import shapely

import camfence as cf
from camfence.planning.gaps import open_route
from camfence.verification import unseen
from camfence.verification.footprints import Footprints
from camfence.verification.tiling import Tiling
from sightings import assert_crosses, assert_unseen, case, circle, discs


def checked_route(network):
    route = cf.unseen_route(network)
    assert_crosses(network.site, route)
    assert_unseen(network, np.flatnonzero(network.cameras.lifetime > 0), route)
    assert not route.flags.writeable
    return route


@pytest.mark.parametrize("name", ["meet_outside", "blind_spot", "two_pieces"])
def test_cases_without_a_barrier(name):
    assert len(checked_route(case(name))) <= 6


@pytest.mark.parametrize("name", ["two_pieces_bridged", "two_lines", "five_batteries"])
def test_cases_with_a_barrier(name):
    assert cf.unseen_route(case(name)) is None


def test_a_flat_battery_sees_nothing():
    network = case("two_lines")
    checked_route(cf.Network(network.site, network.cameras.replace(lifetime=0)))


def test_the_route_takes_the_widest_gap():
    route = checked_route(cf.Network(cf.Strip.rectangle(100, 10), discs([9, 40, 85], 5, 15)))
    assert np.abs(route[:, 0] - 62.5).max() < 3


def test_a_gap_of_millimetres_is_found():
    checked_route(cf.Network(cf.Strip.rectangle(40, 10), discs([5, 35.005], 5, 15)))


@pytest.mark.parametrize(
    ("site", "count"),
    [
        (cf.Strip.rectangle(150, 40), 70),
        (cf.Strip.along([(7e5, 5e6), (7e5 + 60, 5e6 + 50), (7e5 + 110, 5e6)], 30), 65),
        (cf.Ring(circle(50), circle(25)), 110),
    ],
)
def test_there_is_a_route_exactly_when_there_is_no_barrier(site, count):
    routes = 0
    for seed in range(12):
        # The draws vary with the version of GEOS, so a sparse site makes sure of some route.
        cameras = cf.deploy(site, count if seed else count // 3, seed=seed, range=20)
        network = cf.Network(site, cameras)
        if cf.schedule(network).lifetime > 0:
            assert cf.unseen_route(network) is None
        else:
            checked_route(network)
            routes += 1
    assert 0 < routes < 12


def test_a_gap_in_the_most_crowded_part_is_found(monkeypatch):
    monkeypatch.setattr(unseen, "_FIRST_CAMERAS", 30)
    x = np.concatenate([np.arange(0, 4000, 10), np.full(60, 2000), np.full(60, 2020)])
    network = cf.Network(cf.Strip.rectangle(3990, 10), discs(x[x != 2010], 5, 8))
    assert np.abs(checked_route(network)[:, 0] - 2010).max() < 4


def test_ground_that_is_shut_off_from_the_entry_is_skipped_and_no_other():
    site, skipped, crossed = cf.Strip.rectangle(200, 200), 0, 0
    for count in (90, 120, 150, 300):
        network = cf.Network(site, cf.deploy(site, count, seed=count, fov=360, range=10))
        footprints, awake = Footprints(network), np.arange(count)
        whole, tiling = Tiling(footprints, awake).free_space(awake), Tiling(footprints, awake)
        part = tiling.from_entry(awake, np.arange(len(tiling.tiles)), lambda _: None)
        assert list(part.cells[part.spread(part.at_entry)]) == list(
            whole.cells[whole.spread(whole.at_entry)]
        )
        skipped += len(part.cells) < len(whole.cells)
        crossed += part.crossing.any()
    assert skipped
    assert crossed


@pytest.mark.parametrize("gap", [1e-5, 1e-3])
def test_a_gap_that_only_the_planner_counts_has_a_route(gap):
    cameras = cf.Cameras(x=[9, 29 + gap], y=5, height=1.6, fov=360, range=[10, 10])
    network = cf.Network(cf.Strip.rectangle(38, 10), cameras)
    assert not cf.schedule(network).shifts
    line = shapely.LineString(cf.unseen_route(network))
    assert shapely.distance(line, shapely.points(cameras.x, cameras.y)).min() > 10 - 1e-4
    assert (line.bounds[1], line.bounds[3]) == pytest.approx((0, 10))


def test_on_coarse_terrain_there_is_a_schedule_or_else_a_route():
    site, slight = cf.Strip.along([(0, 0), (14, 6), (30, 0)], 6), 0
    for seed in range(40):
        ground = np.random.default_rng(seed).uniform(0, 1.5, (14, 25))
        terrain = cf.Terrain(ground, cell_size=2, origin=(-10, -10))
        cameras = cf.deploy(site, 7, seed=seed, height=2, fov=(100, 360), range=9)
        network = cf.Network(site, cameras, terrain=terrain, resolution=1)
        route, is_slight = open_route(network, None)
        assert (route is None) == bool(cf.schedule(network).shifts)
        slight += is_slight
    assert slight > 0
