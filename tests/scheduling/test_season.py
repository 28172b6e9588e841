"""Night and sun, against bounds and a simulation that share no code with the scheduler."""

import pickle
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import pytest
import shapely

import camfence as cf
from seasons import faults, sand_point, two_flow_bound, window_bound

SITE = cf.Strip.rectangle(40, 10)
SPARES = cf.Cameras(x=20, y=[3, 7], height=1.6, fov=360, range=25, lifetime=10)
DARK = np.arange(100) % 2 == 1


def spares(**fields):
    return cf.Network(SITE, SPARES.replace(**fields))


def small(**fields):
    site, fields = cf.Strip.rectangle(300, 60), {"lifetime": (10, 100), **fields}
    return cf.Network(site, cf.deploy(site, 600, seed=1, range=20, min_angle=10, **fields))


def kinds(network, plan):
    return {finding.kind for finding in cf.verify(network, plan).findings}


@pytest.mark.parametrize(
    ("fields", "season", "lifetime", "cause"),
    [
        ({"night_power": 3}, cf.Season(1, DARK), 10, [0, 1]),
        ({"night_power": 4}, None, 5, [0, 1]),
        ({"night_power": 0.25}, None, 20, [0, 1]),
        ({"night_power": 0.25}, cf.Season(1, DARK), 32, [0, 1]),
        ({"night_range": 15}, cf.Season(1, DARK), 1, []),
        ({"night_range": 15}, None, 0, []),
        ({"night_range": 0}, cf.Season(1, sun=np.zeros(15)), 15, []),
        ({"solar": 1}, cf.Season(1, DARK, ~DARK), 100, []),
        ({"solar": 1}, None, 20, [0, 1]),
        ({"solar": 9, "lifetime": 0}, cf.Season(1, sun=[1, 1]), 0, [0, 1]),
        ({"lifetime": np.inf}, cf.Season(0.1, DARK), 10, []),
    ],
)
def test_known_answers(fields, season, lifetime, cause):
    network = spares(**fields)
    plan = cf.schedule(network, season=season)
    assert plan.lifetime == pytest.approx(lifetime, rel=0.02 * (lifetime == 32))
    assert plan.upper_bound == pytest.approx(lifetime)
    assert plan.bottleneck.tolist() == cause
    assert plan.season == season
    assert cf.verify(network, plan).ok


@pytest.mark.parametrize("night_range", [13, 15, (13, 15)])
@pytest.mark.slow
def test_small_nears_the_two_flow_bound(night_range):
    network = small(night_range=night_range)
    bound = two_flow_bound(network)
    plan = cf.schedule(network, season=cf.Season(0.5, np.arange(2000) % 2))
    assert 0.97 * bound <= plan.lifetime <= plan.upper_bound
    assert plan.lifetime <= bound + 0.5
    assert cf.verify(network, plan).ok


@pytest.mark.slow
def test_winter_lasts_just_above_the_window_bound_and_not_below():
    winter = cf.read_weather(sand_point(), "2026-10-01", "2027-04-02")
    network = small(lifetime=(50.0, 140.0), solar=(0.3, 1))
    least = window_bound(network, winter) * network.cameras.solar
    plan = cf.schedule(ample := network.replace(solar=1.05 * least), season=winter)
    assert plan.lifetime == plan.upper_bound == 183 * 24
    assert len(plan.shifts) <= 8 * 183
    assert cf.verify(ample, plan).proved_optimal
    short = cf.schedule(weak := network.replace(solar=0.7 * least), season=winter)
    assert 0.97 * short.upper_bound < short.lifetime <= short.upper_bound < winter.duration
    assert "before its season" in cf.verify(weak, short).cautions[0]
    others = np.where(np.isin(np.arange(600), short.bottleneck), 0, 1)
    assert cf.max_lifetime(weak.replace(lifetime=others)) == 0


def drawn(seed):
    """A small site with every feature that the seed picks, its season, and the options."""
    random = np.random.default_rng(seed)
    site = cf.Strip.rectangle(40, 14)
    if seed % 4 == 1:
        site = cf.Ring.along([(0, 0), (22, 0), (22, 22), (0, 22)], width=8)
    cameras = cf.deploy(
        site,
        40,
        seed=seed,
        height=2,
        fov=(120, 360),
        range=(10, 16),
        lifetime=(1.0, 6.0),
        night_range=(7, 14),
        night_power=(0.7, 2.5),
        solar=(0, float(random.choice([0.1, 1, 5]))),
        position_error=0.2 * (seed % 3 == 0),
        trigger=0.3,
    )
    ground = {}
    if seed % 4 == 2:
        ground["obstacles"] = cf.Obstacles([shapely.box(15, 4, 18, 8)], solid=seed % 8 == 2)
    if seed % 8 == 3:
        heights = random.uniform(0, 0.4, (14, 18))
        ground = {"terrain": cf.Terrain(heights, 5, (-25, -25)), "resolution": 0.5}
    network = cf.Network(site, cameras, cf.Target(speed=seed % 2), **ground)
    night = np.sin(np.arange(60) * random.uniform(0.3, 1.2) + seed) > 0
    season = cf.Season(random.choice([0.3, 0.7, 1]), night, random.random(60) * ~night)
    costs = {"standby": random.choice([0, 0.03]), "handover": random.choice([0, 0.05, 0.4])}
    return network, season, {"k": 1 + (seed % 5 == 0), **costs}


@pytest.mark.parametrize("seed", range(12))
def test_a_simulation_finds_no_flat_battery_and_no_open_moment(seed):
    network, season, options = drawn(seed)
    plan = cf.schedule(network, season=season, **options)
    assert 0 < plan.lifetime <= plan.upper_bound <= season.duration
    assert not list(faults(network, plan))
    assert cf.verify(network, plan).ok
    worst = cf.schedule(network, **options)
    assert plan.lifetime >= min(worst.lifetime, season.duration) * (1 - 1e-9)
    assert cf.verify(network, worst).ok


def resumed(seed):
    network, season, options = drawn(seed)
    random = np.random.default_rng(seed)
    plan = cf.schedule(network, season=None if seed % 7 == 6 else season, **options)
    at, lost = 0.0, []
    for share in np.sort(random.random(3)):
        at = max(at, min(share * 1.1 * plan.lifetime, season.duration * 0.999))
        failed, back = plan.awake_at(at)[:1], lost[-1:]
        left = {int(random.integers(40)): random.uniform(0, 8)}
        left = {c: v for c, v in left.items() if c not in (*lost, *failed)}
        later = cf.resume(
            network, plan, at, np.setdiff1d(failed, back), left, repaired=back, fallback=seed % 2
        )
        lost = [*lost[:-1], *np.setdiff1d(failed, back).tolist()]
        yield network, plan, later, at
        plan = later


@pytest.mark.parametrize("seed", [0, 1, 4, 5, 6, 8])
def test_a_resumed_plan_keeps_its_past_and_its_season(seed):
    for network, plan, later, at in resumed(seed):
        assert later.season == plan.season
        assert later.lifetime <= later.upper_bound
        assert later.awake_at(at / 2).tolist() == plan.awake_at(at / 2).tolist()
        assert cf.verify(network, later).ok


def test_resuming_known_answers():
    network, season = spares(solar=2.5), cf.Season(1, DARK, ~DARK)
    plan = cf.schedule(network, season=season)
    assert cf.resume(network, plan, 7, plan.awake_at(7)).lifetime == 100
    network = spares(night_power=2)
    plan = cf.resume(network, cf.schedule(network), 1, [0], {1: 6})
    assert plan.lifetime == 4
    assert cf.verify(network, plan).ok
    assert kinds(spares(night_power=2.1), plan) == {"battery"}
    with pytest.raises(ValueError, match="season ends at 100"):
        cf.resume(spares(solar=2), cf.schedule(spares(solar=2), season=season), 100)


def test_a_days_barrier_is_not_kept_on_into_the_night_while_others_boot():
    cameras = cf.Cameras(x=20, y=[3, 5, 7], height=1.6, fov=360, range=25, lifetime=50)
    network = cf.Network(SITE, cameras.replace(night_range=[9, 25, 25]))
    season = cf.Season(5, [False, True])
    plan = cf.Schedule.from_shifts([(5, [[0]]), (5, [[1]])], handover=1, season=season)
    later = cf.resume(network, plan, 4.5, [1])
    assert later.outages == (cf.Outage(5, 5.5, 0),)
    assert later.lifetime == 10
    assert cf.verify(network, later).ok


HONEST = {"night_power": 1.5, "solar": 1.6, "night_range": [25, 15], "lifetime": [3.2, 0.5]}


@pytest.mark.parametrize(
    ("fields", "changes", "kind", "fault"),
    [
        ({}, {}, None, None),
        ({"solar": 1.4}, {}, "battery", "flat"),
        ({"night_power": 1.7}, {}, "battery", "flat"),
        ({"lifetime": [1.4, 9], "solar": 50}, {}, "battery", "flat"),  # the surplus is lost
        ({}, {"standby": 0.2}, "battery", "flat"),
        ({}, {"handover": 0.3}, "battery", "flat"),
        ({}, {"season": cf.Season(1, DARK, 0.8 * ~DARK)}, "battery", "flat"),
        ({"lifetime": 500}, {"season": cf.Season(1, ~DARK, DARK)}, "gap", "open"),
        ({"lifetime": 500}, {"season": cf.Season(0.999, np.arange(102) % 2)}, "gap", "open"),
        ({"lifetime": 500}, {"season": None}, "gap", None),
        ({"night_range": 25}, {"season": cf.Season(1, DARK[:90], ~DARK[:90])}, "season", None),
    ],
)
def test_a_tampered_plan_is_refused(fields, changes, kind, fault):
    network, shifts = spares(**HONEST | fields), [(1, [[1]]), (1, [[0]])] * 50
    plan = cf.Schedule.from_shifts(shifts, **{"season": cf.Season(1, DARK, ~DARK), **changes})
    assert kinds(network, plan) == {kind} - {None}
    if fault or not kind:
        assert {name for name, _ in faults(network, plan)} == {fault} - {None}


def test_a_flat_battery_stays_flat():
    season = cf.Season(1, sun=[0, 0, 0, 1, 1, 1])
    plan = cf.Schedule.from_shifts([(5, [[0]]), (1, [[1]])], standby=0.5, season=season)
    (finding,) = cf.verify(spares(lifetime=[9, 1], solar=9), plan).findings
    assert (finding.shift, finding.cameras) == (1, (1,))
    assert "flat from 2" in finding.message


def test_each_check_takes_a_shift_in_its_own_light():
    network = spares(night_range=[25, 5])
    plan = cf.Schedule.from_shifts([(1, [[1]]), (1, [[0]])], season=cf.Season(1, [0, 1]))
    report = cf.verify(network, plan)
    assert report.ok
    assert report.breach is None
    assert report.exposure.length > 9
    assert cf.stress(network, plan, position_error=0.1, trials=2).worst == 1
    swapped = cf.Schedule.from_shifts([(1, [[1]]), (1, [[0]])], season=cf.Season(1, [1, 0]))
    assert cf.stress(network, swapped, position_error=0.1, trials=2).worst == 0.5
    (finding,) = cf.verify(network, swapped).findings
    assert "at night" in finding.message
    assert finding.cameras == (1,)


def test_place_and_aim_close_the_site_by_night():
    network = spares(night_range=8, night_power=2, solar=3)
    model = {"height": 1.6, "fov": 360, "range": 30, "night_range": 7, "night_power": 4}
    placed = cf.place(network, model | {"lifetime": 8}, goal=4)
    assert len(placed.added) == 4
    assert placed.cameras.lifetime.tolist() == [10, 10, 8, 8, 8, 8]
    assert placed.cameras.night_power.tolist() == [2, 2, 4, 4, 4, 4]
    assert cf.verify(placed.network, placed.plan).ok
    assert cf.schedule(placed.network, season=cf.Season(1, [True] * 4)).lifetime == 4
    cameras = cf.Cameras(x=[-1, 41], y=5, height=1.6, heading=0, fov=30, range=50, lifetime=6)
    aimed = cf.aim(cf.Network(SITE, cameras.replace(night_range=25, night_power=3)))
    assert (len(aimed.turned), aimed.lifetime) == (2, 2)
    assert aimed.cameras.lifetime.tolist() == [6, 6]
    assert cf.verify(aimed.network, aimed.plan).ok


def test_a_replanner_and_a_graph_take_the_larger_draw():
    live = cf.Replanner(network := spares(night_power=2))
    live.set_lifetime(0, 4)
    assert (live.lifetimes.tolist(), live.lifetime) == ([4, 10], 7)
    assert cf.max_lifetime(network.to_graph()) == 10
    plan = cf.schedule(network.to_graph(), season=cf.Season(1, [0] * 8))
    assert plan.lifetime == 8
    assert cf.verify(network.to_graph(), plan).ok


def test_solids_alone_last_the_season():
    wall = cf.Obstacles([shapely.box(-1, 4, 41, 5)], solid=True)
    plan = cf.schedule(cf.Network(SITE, SPARES, obstacles=wall), season=cf.Season(1, DARK))
    assert (plan.lifetime, plan.wake_ups) == (100, 0)


def test_a_saved_plan_carries_its_season(tmp_path):
    start = datetime(2030, 1, 1, tzinfo=UTC)
    season = cf.Season(1, DARK, ~DARK / 3, start=start, time_unit="hours")
    network, path = spares(solar=4, night_range=[21, np.inf], night_power=1.2), tmp_path / "p.json"
    cf.write_schedule(path, network, plan := cf.schedule(network, season=season))
    for back in cf.read_schedule(path, network), pickle.loads(pickle.dumps(plan)):
        assert (back.season, back.shifts) == (season, plan.shifts)
    for name, easier in ("night_range", np.inf), ("night_power", 1):
        with pytest.raises(ValueError, match=f"planned with a {name}"):
            cf.read_schedule(path, network.replace(**{name: easier}))
    cf.write_schedule(roster := tmp_path / "r.csv", network, plan)
    assert "2030-01-01 00:00:00+00:00" in roster.read_text()
    with pytest.raises(ValueError, match="not when the season starts"):
        cf.write_schedule(roster, network, plan, start="2030-01-01T12:00")
    (bad := tmp_path / "bad.json").write_text(path.read_text().replace('"hours"', '"days"', 1))
    with pytest.raises(ValueError, match="its season's, days"):
        cf.read_schedule(bad, network)
    for old, new in ('"sun": [', '"sun": [-1, '), ('"sun": [', '"sun": ["1", '), ('"step"', '"s"'):
        bad.write_text(path.read_text().replace(old, new))
        with pytest.raises(ValueError, match=r"bad\.json: .*season"):
            cf.read_schedule(bad, network)


def test_the_stored_format_opens():
    network = spares(lifetime=2, night_range=[25, 15], night_power=1.5, solar=4)
    plan = cf.read_schedule(Path(__file__).parents[1] / "fixtures/schedule_v4_season.json", network)
    start = datetime(2030, 1, 1, tzinfo=UTC)
    assert plan.season == cf.Season(1, DARK[:4], ~DARK[:4] / 2, start=start, time_unit="hours")
    assert cf.verify(network, plan).proved_optimal


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: cf.Season(1, [0, 1], [1]), "night has length 2 but sun has length 1"),
        (lambda: cf.Season(1, sun=[0, -1]), r"sun\[1\] is -1"),
        (lambda: cf.Season(1, sun=[800]), "share of 1 kW"),
        (lambda: cf.Season(1, [np.nan]), r"night\[0\]"),
        (lambda: cf.Season(0, [1]), "step"),
        (lambda: cf.Season(1), "no length"),
        (lambda: cf.Season(1, []), "one value a step"),
        (lambda: cf.Season(1, np.zeros(10**6 + 1)), "1,000,000 at most"),
        (lambda: cf.Season(1, [1], start=datetime(2030, 1, 1)), "time_unit"),
        (lambda: spares(night_range=-1), "night_range"),
        (lambda: spares(night_power=0), "night_power"),
        (lambda: spares(solar=np.inf), "solar"),
        (lambda: cf.schedule(spares(), breach_free=True, season=cf.Season(1, [1])), "one way"),
        (lambda: cf.schedule(spares(), "robust", season=cf.Season(1, [1])), "takes no season"),
        (lambda: cf.schedule(spares(), season=[1]), "give a Season"),
    ],
)
def test_bad_input(make, message):
    with pytest.raises((ValueError, TypeError), match=message):
        make()
