"""From cameras to a schedule, beside shapely and the fastest flow peer."""

import pytest

import camfence as cf
from memory import printed_and_peak
from peers import FLOWS, links_by_shapely, split
from workloads import obstacles, workload


@pytest.mark.parametrize(
    ("name", "k"), [("long", 1), ("surveyed", 1), ("town", 1), ("long", 3), ("million", 1)]
)
def test_schedule(timed, name, k):
    site, cameras = workload(name)
    built = obstacles(name)
    run = lambda: cf.schedule(cf.Network(site, cameras, obstacles=built), k=k)  # noqa: E731
    assert timed(f"cameras {name}", f"k={k}", run, 5).is_optimal


def test_schedule_for_a_walker(timed):
    site, cameras = workload("long")
    cameras, walker = cameras.replace(trigger=0.5), cf.Target(speed=1.4)
    run = lambda: cf.schedule(cf.Network(site, cameras, walker))  # noqa: E731
    assert timed("cameras long", "walker", run, 5).is_optimal


def test_network(timed):
    site, cameras = workload("long")
    assert timed("cameras long", "network", lambda: cf.Network(site, cameras)).link_count > 1e6


def test_replace(timed):
    network = cf.Network(*workload("long"))
    measured = network.cameras.lifetime[::-1]
    other = timed("cameras long", "replace", lambda: network.replace(lifetime=measured))
    assert cf.max_lifetime(other) == cf.max_lifetime(cf.Network(other.site, other.cameras))


def test_shapely(timed):
    site, cameras = workload("long")
    links = timed("cameras long", "shapely", lambda: links_by_shapely(site, cameras), 2).edges
    assert len(links) == pytest.approx(cf.Network(site, cameras).link_count, rel=0.003)


def test_shapely_with_shadows(timed):
    (site, cameras), built = workload("town"), obstacles("town")
    run = lambda: links_by_shapely(site, cameras, built)  # noqa: E731
    links = timed("cameras town", "shapely", run, 1).edges
    ours = cf.Network(site, cameras, obstacles=built).links
    assert len(links) == pytest.approx(len(ours), rel=0.003)


def test_shapely_and_thinhpf(timed):
    """Chords miss a few of the slightest links, so the value may fall a little short."""
    site, cameras = workload("long")
    run = lambda: FLOWS["thinhpf hf lifo"](split(links_by_shapely(site, cameras)))  # noqa: E731
    value = timed("cameras long", "shapely and thinhpf", run, 2)
    assert value == pytest.approx(cf.max_lifetime(cf.Network(site, cameras)), rel=0.01)


@pytest.mark.parametrize("name", ["town", "million"])
def test_memory(capsys, name):
    script = (
        "import camfence as cf, workloads as w;"
        f"cf.schedule(cf.Network(*w.workload('{name}'), obstacles=w.obstacles('{name}')))"
    )
    (peak,) = printed_and_peak(script)
    with capsys.disabled():
        print(f"\npeak memory of the whole process, {name}: {peak / 1024:.0f} MiB")
    assert peak < 1024**2
