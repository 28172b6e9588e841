"""What a simulator pays: replanning, threads and the import."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import camfence as cf
from workloads import graph_arrays, workload


@pytest.mark.parametrize("name", ["long", "thin"])
def test_solving_again(timed, name):
    """The value alone, on a graph that is already built."""
    graph = cf.Graph(*graph_arrays(name))
    assert timed(f"replan {name}", "again", lambda: cf.max_lifetime(graph)) > 0


@pytest.mark.parametrize("name", ["long", "thin"])
def test_replanning(timed, name):
    """The mean over 1,000 failures in a row, each of a camera that the first schedule uses."""
    site, cameras = workload(name)
    live = cf.Replanner(cf.Network(site, cameras))
    used = np.unique(np.concatenate([shift.cameras for shift in live.schedule().shifts]))
    victims = iter(np.random.default_rng(0).permutation(used).tolist())

    def fail_one():
        live.set_lifetime(next(victims), 0)
        return live.lifetime

    timed(f"replan {name}", "mended", fail_one, 1, iterations=1000)
    assert live.lifetime == cf.max_lifetime(
        cf.Network(site, cameras.replace(lifetime=live.lifetimes))
    )


@pytest.mark.parametrize(("who", "workers"), [("one", 1), ("two", 2)])
def test_threads(timed, who, workers):
    jobs = [[array.copy() for array in graph_arrays("long")] for _ in range(2)] * 4

    def solve_all():
        with ThreadPoolExecutor(workers) as pool:
            return set(pool.map(lambda arrays: cf.schedule(cf.Graph(*arrays)).lifetime, jobs))

    cf.set_threads(1)
    try:
        assert len(timed("threads", who, solve_all, 5)) == 1
    finally:
        cf.set_threads(None)


@pytest.mark.parametrize("module", ["numpy", "camfence"])
def test_import(timed, module):
    """A whole process, the interpreter's own start included."""
    command = [sys.executable, "-c", f"import {module}"]
    assert timed("import", module, lambda: subprocess.call(command), 15) == 0
