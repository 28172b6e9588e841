"""Times by case and contender, and the ratios between them at the end of a run."""

from __future__ import annotations

import multiprocessing
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pytest

import ratios

TIMES: ratios.Times = {}

FIRST_CUTOFF, CUTOFF_FACTOR, LEAST_CUTOFF = 30.0, 3, 1.0
"""A peer gets 30 s, or 3 times the fastest peer's time so far, but always a second."""


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.addoption("--chart", type=Path, help="draw the flow solvers' times in this file")


def pytest_terminal_summary(terminalreporter: Any, config: pytest.Config) -> None:
    if TIMES:
        terminalreporter.section("ratios, from each contender's best round")
        terminalreporter.write_line("\n".join(ratios.report(TIMES)))
        if config.getoption("--chart"):
            ratios.chart(TIMES, config.getoption("--chart"))


@pytest.fixture
def timed(benchmark: Any) -> Callable[..., Any]:
    """Time a call in several rounds, record the best, and return its result."""

    def run(case: str, who: str, call: Callable[[], Any], rounds: int = 9, **more: Any) -> Any:
        benchmark.group, benchmark.name = case, who
        result = benchmark.pedantic(call, rounds=rounds, **more)
        if benchmark.stats:
            TIMES.setdefault(case, {})[who] = ratios.Time(benchmark.stats["min"], cut_off=False)
        return result

    return run


@pytest.fixture
def timed_peer(timed: Callable[..., Any]) -> Callable[..., Any]:
    """As `timed`, after a trial in a child process that can be cut off."""

    def run(case: str, who: str, call: Callable[[], Any]) -> Any:
        _, best = ratios.fastest_peer(TIMES.get(case, {}))
        cutoff = min(FIRST_CUTOFF, max(LEAST_CUTOFF, CUTOFF_FACTOR * best))
        child, began = multiprocessing.get_context("fork").Process(target=call), time.perf_counter()
        child.start()
        child.join(cutoff)
        took, finished = time.perf_counter() - began, child.exitcode is not None
        child.kill()
        child.join()
        if not finished:
            TIMES.setdefault(case, {})[who] = ratios.Time(cutoff, cut_off=True)
            pytest.skip("cut off")
        return timed(case, who, call, rounds=9 if took < 0.1 else 3 if took < 1.5 * best else 1)

    return run
