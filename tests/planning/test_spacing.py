"""New cameras keep their distance, and a refusal names the real gap."""

import numpy as np
import pytest
import shapely
from scipy.spatial.distance import cdist
from shapely import affinity

import camfence as cf
import towns
from sightings import circle, discs

BOX, NONE = cf.Strip.rectangle(60, 20), discs([], [], 1)
MODEL = {"height": 2, "range": 15}
LEVEL = cf.Terrain(np.zeros((40, 60)), 2, (-30, -30))
CASES = {
    "open": (cf.Network(BOX, NONE), None),
    "ring": (cf.Network(cf.Ring(circle(40), circle(25)), NONE), None),
    "old cameras": (cf.Network(BOX, cf.deploy(BOX, 9, range=12)), None),
    "town": (cf.Network(BOX, NONE, obstacles=towns.town(BOX, 3, 1)), None),
    "terrain": (cf.Network(BOX, NONE, terrain=LEVEL), None),
    "points": (cf.Network(BOX, NONE), np.mgrid[0:61:2.5, 0:21:5].reshape(2, -1).T),
    "line": (cf.Network(BOX, NONE), shapely.LineString([(-10, 10), (70, 10)])),
}


@pytest.mark.parametrize(("fov", "k", "goal"), [(60, 2, None), (360, 1, 2)])
@pytest.mark.parametrize("name", CASES)
def test_no_new_camera_is_nearer_than_the_spacing(name, fov, k, goal):
    network, spots = CASES[name]
    found = cf.place(network, MODEL | {"fov": fov}, goal, k, spots, spacing=5)
    stacked = cf.place(network, MODEL | {"fov": fov}, goal, k)
    posts = np.column_stack([found.cameras.x, found.cameras.y])
    apart = cdist(posts, posts) + 99 * np.eye(len(posts))
    assert apart[len(network.cameras) :].min() >= 5 - 1e-6
    assert found.lifetime >= (goal or 1)
    assert found.lower_bound <= len(found.added) <= 1.35 * len(stacked.added)
    assert found.cautions == ()
    assert cf.verify(found.network, found.plan).ok


def test_it_holds_under_standby():
    found = cf.place(CASES["open"][0], MODEL, 2, standby=0.1, spacing=4)
    posts = np.column_stack([found.added.x, found.added.y])
    assert (cdist(posts, posts) < 4).sum() == len(posts)


def test_shared_posts_are_told_of():
    (caution,) = cf.place(CASES["open"][0], MODEL, k=2).cautions
    assert "would share a post" in caution


@pytest.mark.slow
def test_a_spacing_that_leaves_no_room_is_the_cause():
    with pytest.raises(cf.CannotPlaceError, match="lower the spacing"):
        cf.place(CASES["open"][0], MODEL | {"fov": 360}, spacing=40)


@pytest.mark.parametrize("spacing", [-1, np.nan, np.inf, [1, 2]])
def test_a_bad_spacing_is_refused(spacing):
    with pytest.raises(ValueError, match="spacing"):
        cf.place(CASES["open"][0], MODEL, spacing=spacing)


@pytest.mark.slow
@pytest.mark.parametrize(("x", "turn"), [(0, 0), (-81, 90), (0, 270)])
def test_a_ring_is_refused_at_the_building_that_spans_it(x, turn):
    outer, inner = (size * np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) for size in (100, 85))
    building = affinity.rotate(shapely.box(x - 3, -105, x + 3, -80), turn, origin=(0, 0))
    network = cf.Network(cf.Ring(outer, inner), NONE, obstacles=cf.Obstacles([building]))
    with pytest.raises(cf.CannotPlaceError, match="an obstacle spans the site") as refusal:
        cf.place(network, {"height": 2, "fov": 120, "range": 20})
    assert building.distance(shapely.Point(refusal.value.place)) < 1
