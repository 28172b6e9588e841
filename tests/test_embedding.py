"""How the library treats its host: threads, fork, signals, memory and imports."""

import subprocess
import sys
import textwrap
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import camfence as cf

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc, or forks")

PRELUDE = """
import os, pathlib, numpy as np, camfence as cf
site = cf.Strip.rectangle(2000, 100)
cameras = cf.deploy(site, 8000, range=20, lifetime=(10, 100))
def memory(field):
    status = pathlib.Path("/proc/self/status").read_text()
    return 1024 * int(status.split(field + ":")[1].split()[0])
"""


def run(script, prelude=PRELUDE):
    command = [sys.executable, "-W", "error", "-c", prelude + textwrap.dedent(script)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=300, check=False)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout.strip()


@linux_only
def test_the_import_is_light_silent_and_starts_no_thread():
    script = """
        import os, sys, numpy
        before, threads = set(sys.modules), len(os.listdir("/proc/self/task"))
        import camfence
        loaded = {name.partition(".")[0] for name in set(sys.modules) - before}
        started = len(os.listdir("/proc/self/task")) - threads
        print(loaded - sys.stdlib_module_names - {"numpy"}, started)
    """
    assert run(script, prelude="") == "{'camfence'} 0"


def test_every_public_name_loads():
    assert all(getattr(cf, name).__doc__ for name in cf.__all__)


@pytest.mark.parametrize(
    ("count", "options"),
    [
        (17_000, {}),
        *((3000, o) for o in ({"k": 2}, {"breach_free": True}, {"method": "enhancing"})),
    ],
)
def test_results_are_the_same_on_any_threads(count, options):
    site = cf.Strip.rectangle(count / 2, 60)
    cameras = cf.deploy(site, count, range=20, lifetime=(10.0, 100.0))

    def shifts(threads):
        cf.set_threads(threads)
        return cf.schedule(cf.Network(site, cameras), **options).shifts

    try:
        alone = shifts(1)
        with ThreadPoolExecutor(3) as pool:
            assert all(other == alone for other in pool.map(shifts, [2, 3, 8]))
    finally:
        cf.set_threads(None)
    assert len(alone) > 10


def test_a_large_flow_that_is_solved_again_at_a_finer_scale_gives_its_own_shifts():
    lifetimes, first = np.full(18_000, 1e20), np.arange(17_998)
    lifetimes[9000:9002] = 0.1, 0.3
    graph = cf.Graph(np.column_stack([first, first + 2]), [0, 1], [17_998, 17_999], lifetimes)
    durations = sorted(shift.duration for shift in cf.schedule(graph).shifts)
    assert durations == pytest.approx([0.1, 0.3], rel=1e-12)


@linux_only
def test_a_forked_child_can_solve():
    script = """
        import warnings
        warnings.simplefilter("ignore", DeprecationWarning)  # NumPy's own threads
        live = cf.Replanner(cf.Network(site, cameras))
        before = live.lifetime
        if os.fork() == 0:
            os._exit(not cf.max_lifetime(cf.Network(site, cameras)) == live.lifetime == before)
        print(os.wait()[1])
    """
    assert run(script) == "0"


@linux_only
@pytest.mark.slow
def test_ctrl_c_reaches_the_core_and_leaves_objects_usable():
    """The handler raises only while the core's own frame is running, which shows that it polls."""
    script = """
        import signal, sys
        count = 3_000_000
        steps = np.arange(count - 2)
        edges = np.concatenate([np.column_stack([steps, steps + d]) for d in (1, 2)])
        graph = cf.Graph(edges, [0, 1], [count - 2, count - 1], 1 + np.arange(count) % 7)
        live, inside = cf.Replanner(graph), []

        def watch(frame, event, function):
            if event in ("c_call", "c_return", "c_exception") and function.__name__ == "schedule":
                inside.append(event)
                if event == "c_call":
                    signal.setitimer(signal.ITIMER_REAL, 0.02)

        signal.signal(signal.SIGALRM, signal.default_int_handler)
        sys.setprofile(watch)
        try:
            live.schedule()
        except KeyboardInterrupt:
            sys.setprofile(None)
            print(inside[-1], live.schedule().lifetime == cf.max_lifetime(graph))
    """
    assert run(script) == "c_exception True"


@linux_only
@pytest.mark.slow
def test_running_out_of_memory_raises():
    script = """
        import resource
        crowd = cf.Cameras(x=np.full(12_000, 5), y=5, height=4, fov=360)
        resource.setrlimit(resource.RLIMIT_AS, (memory("VmSize") + 300 * 2**20, -1))
        try:
            cf.Network(site, crowd)
        except MemoryError:
            print(cf.max_lifetime(cf.Network(site, cameras)) > 0)
    """
    assert run(script) == "True"


@linux_only
@pytest.mark.slow
def test_memory_stays_flat():
    script = """
        edges, ends = np.array([(0, 1), (1, 2), (0, 2)]), np.array([[0], [2]])
        def work(calls):
            live = cf.Replanner(cf.Graph(edges, *ends, np.ones(3)))
            for call in range(calls):
                cf.schedule(cf.Graph(edges, *ends, np.ones(3)))
                if call % 10 == 0:
                    live.set_lifetime(1, call % 3)
                    live.copy().schedule()
            return memory("VmRSS")
        before = work(2000)
        print(work(100_000) - before)
    """
    assert int(run(script)) < 500_000
