import itertools
import math
import pickle

import numpy as np
import pytest
import shapely

import camfence as cf

SITE = cf.Strip.rectangle(80, 20)
RING = cf.Ring.along(shapely.Point(0, 0).buffer(30), 16)
WALLS = [shapely.box(30, 4, 38, 12), shapely.LineString([(55, -2), (55, 9)])]


def scattered(count=30, seed=1, site=SITE, **fields):
    fields = {"range": 20, "lifetime": (10, 100)} | fields
    return cf.Network(site, cf.deploy(site, count, seed=seed, **fields))


def lifetime_with(network, headings, k=1):
    return cf.max_lifetime(network._with(network.cameras.replace(heading=headings)), k)


def facing_away(lifetime=5):
    cameras = cf.Cameras(x=[-1, 41], y=5, height=1.6, heading=0, range=23, lifetime=lifetime)
    return cf.Network(cf.Strip.rectangle(40, 10), cameras)


def check(network, result, turn=180, k=1):
    own, new = network.cameras.heading, result.cameras.heading
    assert result.turned.tolist() == np.flatnonzero(own != new).tolist()
    assert (np.abs((new - own + 180) % 360 - 180) <= np.add(turn, 1e-9)).all()
    assert cf.max_lifetime(network, k) <= result.lifetime <= result.upper_bound
    assert lifetime_with(network, new.round(6), k) == pytest.approx(result.lifetime)
    assert result.lifetime == 0 or cf.verify(result.network, result.plan).ok


def test_two_cameras_turn_to_each_other():
    result = cf.aim(facing_away())
    assert (result.lifetime, result.upper_bound, result.turned.tolist()) == (5, 5, [0, 1])
    assert repr(pickle.loads(pickle.dumps(result))) == "<Aiming: 2 turned, lifetime 5 (at most 5)>"
    stiff = cf.aim(facing_away(), turn=30)
    assert (stiff.lifetime, stiff.upper_bound, len(stiff.turned)) == (0, 0, 0)
    assert cf.aim(facing_away(math.inf)).lifetime == math.inf


def hills():
    x, y = np.meshgrid(np.arange(60), np.arange(30))
    return cf.Terrain(np.sin(x / 4) + np.cos(y / 3), 2, origin=(-20, -20))


GROUNDS = {
    "open": lambda: scattered(),
    "ring": lambda: scattered(50, site=RING),
    "errors": lambda: scattered(position_error=0.5, heading_error=2),
    "obstacles": lambda: cf.Network(SITE, scattered().cameras, obstacles=cf.Obstacles(WALLS)),
    "solids": lambda: cf.Network(
        SITE, scattered().cameras, obstacles=cf.Obstacles(WALLS, solid=True)
    ),
    "terrain": lambda: cf.Network(SITE, scattered().cameras, terrain=hills(), resolution=1),
}


@pytest.mark.parametrize(("ground", "k"), [*((name, 1) for name in GROUNDS), ("open", 2)])
def test_it_gains_on_any_ground_and_no_turn_is_needless(ground, k):
    network = GROUNDS[ground]()
    result = cf.aim(network, k=k)
    check(network, result, k=k)
    assert result.lifetime > 1.5 * cf.max_lifetime(network, k)
    for camera in result.turned:
        headings = result.cameras.heading.copy()
        headings[camera] = network.cameras.heading[camera]
        assert lifetime_with(network, headings, k) < result.lifetime


def test_each_camera_keeps_within_its_turn():
    network = scattered(40, fov=lambda x, y: np.where(np.arange(40) % 10, 60, 360))
    turn = np.resize([0, 7.3, 45, 179.999, 180], 40)[::-1]
    result = cf.aim(network, turn)
    check(network, result, turn)
    assert len(result.turned)
    assert (network.cameras.fov[result.turned] < 360).all()


def test_a_camera_on_a_wall_may_face_its_other_side():
    cameras = cf.Cameras(x=[0], y=5, height=1.6, heading=270, range=30, lifetime=3)
    wall = cf.Obstacles([shapely.LineString([(0, 4), (0, 6)])])
    site = cf.Strip([(1, 10), (20, 10)], [(1, 0), (20, 0)])
    result = cf.aim(cf.Network(site, cameras, obstacles=wall))
    assert (result.lifetime, result.upper_bound) == (3, 3)


@pytest.mark.parametrize("seed", range(4))
def test_brute_force_beats_neither_the_result_nor_its_bound(seed):
    network = scattered(4, seed, cf.Strip.rectangle(30, 10))
    turn = [180, 180, 30, 0]
    result = cf.aim(network, turn)
    offsets = [range(0, 360, 30), range(0, 360, 30), (-30, 0, 30), (0,)]
    tried = (network.cameras.heading + each for each in itertools.product(*offsets))
    assert max(lifetime_with(network, each) for each in tried) <= result.lifetime
    check(network, result, turn)


def test_a_seed_fixes_the_result_on_any_threads():
    network, results = scattered(150, site=cf.Strip.rectangle(400, 20)), []
    try:
        for count in (1, 3):
            cf.set_threads(count)
            results.append(cf.aim(network, seed=5))
    finally:
        cf.set_threads(None)
    assert (results[0].cameras.heading == results[1].cameras.heading).all()
    assert results[0].lifetime > 0
    check(network, results[0])


def test_a_table_in_batches_gives_the_same_result(monkeypatch):
    network = scattered(60, site=cf.Strip.rectangle(160, 20), height=1.6)
    whole = cf.aim(network)
    monkeypatch.setattr("camfence.planning.aiming.table._BATCH_CAMERAS", 16)
    assert cf.aim(network).lifetime == pytest.approx(whole.lifetime, rel=0.15)


def test_a_goal_takes_fewer_turns_and_one_out_of_reach_gives_the_best():
    network = scattered(40)
    before, longest = cf.max_lifetime(network), cf.aim(network)
    assert not len(cf.aim(network, goal=before).turned)
    result = cf.aim(network, goal=before + 30)
    check(network, result)
    assert result.lifetime >= before + 30
    assert 0 < len(result.turned) < len(longest.turned)
    assert cf.aim(network, goal=math.inf).lifetime == longest.lifetime
    assert cf.aim(facing_away(), goal=0).lifetime == 5


def test_no_cameras_and_none_that_turn():
    empty = cf.aim(cf.Network(SITE, cf.Cameras(x=[], y=[], height=1, heading=0)))
    assert (empty.lifetime, empty.upper_bound) == (0, 0)
    network = scattered(60)
    fixed = cf.aim(network, 0)
    assert fixed.network is network
    assert fixed.lifetime == fixed.upper_bound == cf.max_lifetime(network)


def test_progress_may_stop_the_search():
    def stop(stage, done, total):
        assert 0 <= done <= total
        if stage == "aiming":
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        cf.aim(scattered(), progress=stop)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"turn": -1}, "turn is -1.0; give degrees from 0 to 180"),
        ({"turn": [10, math.nan]}, r"turn\[1\] is nan"),
        ({"turn": [1, 2, 3]}, "there are 2 cameras"),
        ({"goal": -1}, "goal is -1"),
        ({"k": 0}, "k is 0"),
        ({"seed": 0.5}, "seed is 0.5"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(ValueError, match=message):
        cf.aim(facing_away(), **arguments)
    with pytest.raises(TypeError, match="give a Network"):
        cf.aim(facing_away().cameras)
