"""Schedule battery-powered cameras so that nobody crosses a site unseen."""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

from camfence._host import set_threads
from camfence.coverage.network import Network
from camfence.model.cameras import Cameras
from camfence.model.sites import Ring, Strip
from camfence.model.target import Target
from camfence.model.terrain import Terrain
from camfence.scheduling.plan import Event, Schedule, Shift

if TYPE_CHECKING:
    pass

__version__ = "0.1.0"

__all__ = [
    "Cameras",
    "Event",
    "Network",
    "Ring",
    "Schedule",
    "Shift",
    "Strip",
    "Target",
    "Terrain",
    "set_threads",
]

# These modules load on first use, which keeps the import light.
_LAZY: dict[str, str] = {}


def __getattr__(name: str) -> Any:
    if name not in _LAZY:
        raise AttributeError(f"module 'camfence' has no attribute {name!r}")
    return getattr(importlib.import_module(f"camfence.{_LAZY[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
