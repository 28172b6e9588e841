"""Verifying and drawing schedules. A `verify` includes the search for a breach."""

import io
from functools import cache, partial

import pytest
import shapely

import camfence as cf
from memory import printed_and_peak
from workloads import obstacles, terrain, workload

ROUNDS = {
    "small": 5,
    "long": 2,
    "surveyed": 1,
    "town": 1,
    "surveyed town": 1,
    "hills": 2,
    "surveyed hills": 2,
    "million": 1,
}


@cache
def inputs(name):
    return *workload(name), obstacles(name), terrain(name)


def planned(name, breach_free=False):
    site, cameras, buildings, ground = inputs(name)
    network = cf.Network(site, cameras, obstacles=buildings, terrain=ground)
    return network, cf.schedule(network, breach_free=breach_free)


PLANS = {}
"""Each breach-free plan, from when its making is timed until it is verified."""


def verdict(network, plan):
    report = cf.verify(network, plan)
    return report.ok, report.breach is not None


@pytest.mark.parametrize("who", ["planning breach-free", "breach-free", "plain"])
@pytest.mark.parametrize("name", ROUNDS)
def test_verify(timed, name, who):
    case, safe = f"verify {name}", who != "plain"
    inputs(name)
    if who == "planning breach-free":
        PLANS[name] = timed(case, who, partial(planned, name, True), rounds=ROUNDS[name])
        assert PLANS[name][1].breach_free
        return
    made = PLANS.pop(name, None) if safe else None
    check = partial(verdict, *(made or planned(name, safe)))
    assert timed(case, who, check, rounds=ROUNDS[name]) == (True, not safe)


def test_million_is_planned_and_verified_in_one_and_a_half_gibibytes(capsys):
    script = (
        "import test_verify as t; assert t.verdict(*t.planned('million', True)) == (True, False)"
    )
    (peak,) = printed_and_peak(script)
    with capsys.disabled():
        print(f"\nmillion, breach-free and verified: {peak / 1024:.0f} MiB at the peak")
    assert peak < 1.5 * 1024**2


def test_exposure(timed):
    network, plan = planned("small")
    assert (
        timed("verify small", "exposure", lambda: cf.verify(network, plan).exposure, 3).length < 1
    )


def test_unseen_route(timed):
    """The first 460 m of `town`, with no camera in the middle 44."""
    _, cameras, buildings, _ = inputs("town")
    cameras = cameras[(cameras.x < 460) & (abs(cameras.x - 230) > 22)][:2000]
    network = cf.Network(
        cf.Strip.rectangle(460, 150),
        cameras,
        obstacles=buildings[shapely.bounds(buildings.shapes)[:, 0] < 500],
    )
    assert len(timed("unseen route", "town", partial(cf.unseen_route, network), rounds=3)) > 1


@pytest.mark.benchmark(group="plot")
@pytest.mark.parametrize("name", ["small", "long", "million"])
def test_plot(benchmark, name):
    import matplotlib.pyplot as plt

    def picture(network, plan):
        out, figure = io.BytesIO(), cf.plot(network, plan)
        figure.savefig(out, format="png")
        plt.close(figure)
        return out.getvalue()

    assert benchmark.pedantic(picture, planned(name)).startswith(b"\x89PNG")
