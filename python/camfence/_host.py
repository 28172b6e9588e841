"""What the host program decides: the thread cap, progress reports and optional packages."""

from __future__ import annotations

import functools
import importlib
import os
from collections.abc import Callable
from types import ModuleType

from camfence._arrays import whole

Progress = Callable[[str, int, int], None]
"""Called with the name of a stage, the steps done and the steps in all."""

EXTRAS = {
    "plot": "matplotlib pillow",
    "map": "xstatic-leaflet",
    "geo": "osmium pygeomag pyproj pyogrio rasterio",
    "excel": "openpyxl defusedxml",
    "weather": "pandas pvlib pyproj",
    "networkx": "networkx",
    "dask": "dask distributed",
}
"""Each extra's packages. Naming them is a cure however camfence itself was installed."""

_cap: int | None = None


class MissingExtraError(ModuleNotFoundError):
    """An optional package is absent. The message says how to install it."""


def set_threads(count: int | None) -> None:
    """Cap the threads that any one call uses. None restores the default.

    The default is the environment variable CAMFENCE_THREADS, or else every core that the process
    may run on, within its container's CPU quota. Results are the same on any number of threads.
    """
    global _cap
    _cap = None if count is None else whole("count", count, 1)


def cores() -> int:
    return _cores_within(len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else 0)


@functools.cache
def _cores_within(affinity: int) -> int:
    """Reading a container's quota takes files, so it is done once for each size of the mask."""
    if affinity == 1:
        return 1
    import loky

    return int(loky.cpu_count())


def threads() -> int:
    if _cap is not None:
        return min(_cap, 1024)
    text = os.environ.get("CAMFENCE_THREADS")
    if not text:
        return cores()
    return min(whole("CAMFENCE_THREADS", int(text) if text.isdecimal() else text, 1), 1024)  # type: ignore[arg-type]


def need(module: str, extra: str, purpose: str) -> ModuleType:
    """Import an optional package, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ModuleNotFoundError as error:
        raise MissingExtraError(
            f"{purpose} needs {module.partition('.')[0]}; run: pip install {EXTRAS[extra]}",
            name=error.name,
        ) from error
