"""Schedule battery-powered cameras so that nobody crosses a site unseen."""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

from camfence._host import MissingExtraError as _MissingExtraError
from camfence._host import set_threads
from camfence.coverage.deployment import NotConnectedError, deploy
from camfence.coverage.graph import Graph
from camfence.coverage.network import Network
from camfence.model.cameras import Cameras
from camfence.model.obstacles import Obstacles
from camfence.model.season import Season
from camfence.model.sites import Ring, Strip
from camfence.model.target import Target
from camfence.model.terrain import Terrain
from camfence.scheduling.plan import Event, Schedule, Shift
from camfence.scheduling.resumption import Outage, Resumption
from camfence.scheduling.solve import max_lifetime, schedule

if TYPE_CHECKING:
    from camfence.experiments.stress import Stress, stress
    from camfence.experiments.sweeps import sweep
    from camfence.io.cameras.reader import read_cameras
    from camfence.io.cameras.writer import write_cameras
    from camfence.io.obstacles.reader import read_obstacles
    from camfence.io.project.reader import Project, read_project
    from camfence.io.schedules.files import read_schedule, write_schedule
    from camfence.io.sites import read_site
    from camfence.io.terrain import read_terrain
    from camfence.io.weather.reader import read_weather
    from camfence.maps.page import WebMap, explore
    from camfence.planning.aiming.aim import aim
    from camfence.planning.aiming.result import Aiming
    from camfence.planning.gaps import unseen_route
    from camfence.planning.placing.place import place
    from camfence.planning.placing.problem import CannotPlaceError
    from camfence.planning.placing.result import Placement
    from camfence.planning.resume import resume
    from camfence.plotting.animation import animate
    from camfence.plotting.figure import plot
    from camfence.plotting.relief import plot_3d
    from camfence.scheduling.auxiliary import auxiliary_graph
    from camfence.scheduling.replanner import Replanner
    from camfence.simulation.agents import Actions, Agent, Briefing
    from camfence.simulation.results import Run, Simulation
    from camfence.simulation.simulate import simulate
    from camfence.verification.breach import Breach, Leg
    from camfence.verification.exposure import Exposure
    from camfence.verification.findings import Finding
    from camfence.verification.report import Report, verify

__version__ = "0.1.0"  # pyproject.toml and CMakeLists.txt read this line

__all__ = [
    "Actions",
    "Agent",
    "Aiming",
    "Breach",
    "Briefing",
    "Cameras",
    "CannotPlaceError",
    "Event",
    "Exposure",
    "Finding",
    "Graph",
    "Leg",
    "Network",
    "NotConnectedError",
    "Obstacles",
    "Outage",
    "Placement",
    "Project",
    "Replanner",
    "Report",
    "Resumption",
    "Ring",
    "Run",
    "Schedule",
    "Season",
    "Shift",
    "Simulation",
    "Stress",
    "Strip",
    "Target",
    "Terrain",
    "WebMap",
    "aim",
    "animate",
    "auxiliary_graph",
    "deploy",
    "explore",
    "max_lifetime",
    "place",
    "plot",
    "plot_3d",
    "read_cameras",
    "read_obstacles",
    "read_project",
    "read_schedule",
    "read_site",
    "read_terrain",
    "read_weather",
    "resume",
    "schedule",
    "set_threads",
    "simulate",
    "stress",
    "sweep",
    "unseen_route",
    "verify",
    "write_cameras",
    "write_schedule",
]

# These modules load on first use, which keeps the import light.
_LAZY: dict[str, str] = {
    "Actions": "simulation.agents",
    "Agent": "simulation.agents",
    "Aiming": "planning.aiming.result",
    "Breach": "verification.breach",
    "Briefing": "simulation.agents",
    "CannotPlaceError": "planning.placing.problem",
    "Exposure": "verification.exposure",
    "Finding": "verification.findings",
    "Leg": "verification.breach",
    "Placement": "planning.placing.result",
    "Project": "io.project.reader",
    "Replanner": "scheduling.replanner",
    "Report": "verification.report",
    "Run": "simulation.results",
    "Simulation": "simulation.results",
    "Stress": "experiments.stress",
    "WebMap": "maps.page",
    "aim": "planning.aiming.aim",
    "animate": "plotting.animation",
    "auxiliary_graph": "scheduling.auxiliary",
    "explore": "maps.page",
    "place": "planning.placing.place",
    "plot": "plotting.figure",
    "plot_3d": "plotting.relief",
    "read_cameras": "io.cameras.reader",
    "read_obstacles": "io.obstacles.reader",
    "read_project": "io.project.reader",
    "read_schedule": "io.schedules.files",
    "read_site": "io.sites",
    "read_terrain": "io.terrain",
    "read_weather": "io.weather.reader",
    "resume": "planning.resume",
    "write_cameras": "io.cameras.writer",
    "write_schedule": "io.schedules.files",
    "simulate": "simulation.simulate",
    "stress": "experiments.stress",
    "sweep": "experiments.sweeps",
    "unseen_route": "planning.gaps",
    "verify": "verification.report",
}


def __getattr__(name: str) -> Any:
    if name not in _LAZY:
        raise AttributeError(f"module 'camfence' has no attribute {name!r}")
    try:
        return _load(name)
    except _MissingExtraError as error:
        # Only a call may fail: `import *`, `help` and `hasattr` look every name up.
        def deferred(*args: Any, **kwargs: Any) -> Any:
            return _load(name)(*args, **kwargs)

        deferred.__name__ = deferred.__qualname__ = name
        deferred.__doc__ = f"Not available: {error}"
        return deferred


def _load(name: str) -> Any:
    return getattr(importlib.import_module(f"camfence.{_LAZY[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
