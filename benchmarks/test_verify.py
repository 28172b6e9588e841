"""Verifying and drawing schedules. A `verify` includes the search for a breach."""

import io
from functools import cache

import pytest

import camfence as cf
from workloads import workload


@cache
def planned(name, breach_free=False):
    network = cf.Network(*workload(name))
    return network, cf.schedule(network, breach_free=breach_free)


def verdict(network, plan):
    report = cf.verify(network, plan)
    return report.ok, report.breach is not None


@pytest.mark.benchmark(group="verify")
@pytest.mark.parametrize(
    ("name", "breach_free", "rounds"),
    [("small", False, 5), ("small", True, 5), ("long", False, 1), ("million", False, 1)],
)
def test_verify(benchmark, name, breach_free, rounds):
    ok, breached = benchmark.pedantic(verdict, planned(name, breach_free), rounds=rounds)
    assert ok
    assert breached != breach_free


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
