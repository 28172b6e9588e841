"""What a breach-free schedule costs in time, beside `optimal`. Both start from the cameras."""

import pytest

import camfence as cf
from workloads import crowded, workload


@pytest.mark.parametrize(
    ("name", "lifetimes"), [("long", "mixed"), ("long", "real"), ("dense", "mixed")]
)
@pytest.mark.parametrize("who", ["optimal", "breach-free"])
def test_workload(timed, name, lifetimes, who):
    site, cameras = workload(name, lifetimes)
    safe = who == "breach-free"

    def run():
        return cf.schedule(cf.Network(site, cameras), breach_free=safe)

    plan = timed(f"breach-free {name} {lifetimes}", who, run, rounds=3 if safe else 9)
    assert plan.breach_free == safe
    assert (
        (0.95 if lifetimes == "mixed" else 0.9) * plan.upper_bound
        < plan.lifetime
        <= plan.upper_bound
    )


@pytest.mark.parametrize("count", [1_500, 2_600, 3_000, 4_500, 6_000, 12_000])
def test_crowded(timed, count):
    site, cameras = crowded(count)

    def run():
        network = cf.Network(site, cameras)
        return network, cf.schedule(network, breach_free=True)

    network, plan = timed("breach-free crowded", f"{count:,}", run, rounds=2)
    print(f"{count:,}: {plan.lifetime / plan.upper_bound:.1%} of the bound")
    assert plan.lifetime >= 0.95 * plan.upper_bound
    report = cf.verify(network, plan)
    assert report.ok
    assert report.breach is None
