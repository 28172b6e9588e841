"""Aiming cameras, beside planning. Each time starts from the cameras, and includes the check."""

import multiprocessing
import resource
from statistics import mean

import pytest

import camfence as cf
from workloads import SIZES, like_small, workload

COUNT, LENGTH, WIDTH = SIZES["small"]


def lifetime(site, cameras):
    return cf.max_lifetime(cf.Network(site, cameras))


def aimed(site, cameras):
    return cf.aim(cf.Network(site, cameras)).lifetime


def test_planning_small(timed):
    given = workload("small")
    assert timed("aim small", "planning", lambda: cf.schedule(cf.Network(*given)), 99).is_optimal


def test_aiming_small(timed):
    given = workload("small")
    assert timed("aim small", "aiming", lambda: aimed(*given), rounds=3) > 2 * lifetime(*given)


@pytest.mark.parametrize("who", ["no goal", "95% of that"])
@pytest.mark.parametrize("seed", [1, 2, 3])
def test_a_goal_near_the_best(timed, seed, who):
    given = like_small(seed=seed)
    goal = None if who == "no goal" else round(0.95 * aimed(*given))
    found = timed(
        f"aim with a goal, seed {seed}",
        who,
        lambda: cf.aim(cf.Network(*given), goal=goal),
        rounds=2,
    )
    assert found.lifetime >= (goal or 1)


def test_ten_times_as_long(timed):
    short, long = workload("small"), like_small(10 * COUNT, 10 * LENGTH)
    after = timed("aim small", "ten times as long", lambda: aimed(*long), rounds=2)
    assert after / lifetime(*long) >= aimed(*short) / lifetime(*short)


@pytest.mark.parametrize(("count", "least"), [(COUNT, 0.8), (200, 0.7)])
def test_ten_seeds(timed, count, least):
    sites = [like_small(count, seed=seed) for seed in range(1, 11)]
    after = timed("aim ten seeds", str(count), lambda: [aimed(*each) for each in sites], rounds=1)
    before = [lifetime(*each) for each in sites]
    all_round = [lifetime(site, cameras.replace(fov=360)) for site, cameras in sites]
    share = mean(a / b for a, b in zip(after, all_round, strict=True))
    print(f"{count}: {mean(before):.0f} to {mean(after):.0f}, {share:.1%} of {mean(all_round):.0f}")
    assert share >= least
    assert mean(after) >= 2.5 * mean(before)


def aim_long():
    given = workload("long")
    return lifetime(*given), aimed(*given), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def test_long_fits_in_two_gibibytes(timed):
    # A child of the fork server inherits none of this process's memory.
    with multiprocessing.get_context("forkserver").Pool(1) as pool:
        before, after, peak = timed("aim long", "aiming", lambda: pool.apply(aim_long), rounds=1)
    print(f"long: {before:.0f} to {after:.0f} in {peak / 2**10:.0f} MiB")
    assert after > 1.5 * before
    assert peak < 2 * 2**20
