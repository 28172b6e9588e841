"""Planning through a winter, on panels 1.05 times the least that any schedule needs."""

from pathlib import Path

import numpy as np
import pytest

import camfence as cf
from memory import printed_and_peak
from seasons import sand_point, window_bound
from workloads import SIZES, workload


def winter(length=SIZES["small"][1], count=SIZES["small"][0], width=SIZES["small"][2]):
    season = cf.read_weather(sand_point(), "2026-10-01", "2027-04-02")
    site = cf.Strip.rectangle(length, width)
    fields = {"range": 20, "min_angle": 10, "lifetime": (50.0, 140.0), "solar": (0.3, 1)}
    network = cf.Network(site, cf.deploy(site, count, seed=1, **fields))
    return (
        site,
        network.cameras.replace(solar=1.05 * window_bound(network, season) * network.cameras.solar),
        season,
    )


@pytest.mark.parametrize(
    ("name", "lengths", "seasons"),
    [("winter", 1, 1), ("10 lengths", 10, 1), ("10 seasons", 1, 10)],
)
def test_winter(timed, name, lengths, seasons):
    site, cameras, one = winter(300 * lengths, 600 * lengths)
    season = cf.Season(1, np.tile(one.night, seasons), np.tile(one.sun, seasons))
    run = lambda: cf.schedule(cf.Network(site, cameras), season=season)  # noqa: E731
    plan = timed("season", name, run, 5)
    assert plan.lifetime == season.duration
    assert len(plan.shifts) <= 8 * season.duration / 24


def test_small_for_each_hour(timed):
    site, cameras = workload("small")
    run = lambda: [cf.schedule(cf.Network(site, cameras)).lifetime for _ in range(4392)]  # noqa: E731
    assert min(timed("season", "small each hour", run, 2)) > 0


def test_long_through_a_winter_fits_in_two_gibibytes(capsys):
    script = (
        "import time, camfence as cf, test_season_time as t;"
        "site, cameras, season = t.winter(20_000, 100_000, 150); began = time.perf_counter();"
        "plan = cf.schedule(cf.Network(site, cameras), season=season);"
        "assert plan.lifetime == season.duration; print(time.perf_counter() - began)"
    )
    here = Path(__file__).parent
    paths = f"import sys; sys.path.append({str(here.parent / 'tests' / 'support')!r});"
    seconds, peak = printed_and_peak(paths + script)
    with capsys.disabled():
        print(f"\nlong through a winter: {seconds:.0f} s, {peak / 1024:.0f} MiB at the peak")
    assert peak < 2 * 1024**2
