"""The work on one random deployment."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from camfence.coverage.deployment import NotConnectedError, deploy
from camfence.coverage.network import Network
from camfence.model.sites import Site
from camfence.scheduling.solve import schedule

OK, NOT_CONNECTED = "ok", "not connected"


class Outcome(NamedTuple):
    """One method on one instance. An instance that could not be connected has no figures."""

    status: str
    barriers: int | None
    lifetime: float | None


def run_instances(
    site: Site, settings: dict[str, Any], seeds: Sequence[int], methods: Sequence[str]
) -> list[list[Outcome]]:
    """For each seed, each method's outcome."""
    return [_run(site, settings, seed, methods) for seed in seeds]


def _run(site: Site, settings: dict[str, Any], seed: int, methods: Sequence[str]) -> list[Outcome]:
    try:
        cameras = deploy(site, seed=seed, **settings)
    except NotConnectedError:
        return [Outcome(NOT_CONNECTED, None, None)] * len(methods)
    network = Network(site, cameras, settings["target"])
    plans = (schedule(network, method) for method in methods)
    return [Outcome(OK, len(plan.shifts), float(plan.lifetime)) for plan in plans]
