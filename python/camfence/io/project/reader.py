"""`read_project`."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from camfence._messages import deliver
from camfence._stored import Stored
from camfence.coverage.network import Network
from camfence.io.project.conditions import Conditions
from camfence.io.project.file import NAME, ProjectFile, checked, unknown
from camfence.io.project.keys import KEYS, SCHEDULE
from camfence.io.project.options import Options
from camfence.io.project.reading import Reading, site_from
from camfence.io.source import FilePath
from camfence.verification import cautions


@dataclass(frozen=True, eq=False)
class Project(Stored):
    """A site as its project file describes it. Get one from `read_project`."""

    network: Network
    options: dict[str, Any]
    """With them, `schedule(project.network, **project.options)` plans as the command does."""
    time_unit: str | None
    start: datetime | None
    """When a plan begins, in the site's time zone. Files and pictures take it and `time_unit`."""


def read_project(
    path: FilePath = NAME, *, report: Callable[[str], object] | None = None, **keys: object
) -> Project:
    """The site that a file written by `camfence init` describes.

    A keyword overrides the key of its name, as in `cameras="placed.csv"`. `report` is called with
    a line for each thing that was filled in, assumed or left out.
    """
    project = ProjectFile.open(path)
    for name in keys.keys() - KEYS.keys():
        raise TypeError(str(unknown("read_project", name, list(KEYS))))
    options = Options(
        **{n: checked("read_project", KEYS[n], v) for n, v in keys.items() if v is not None}
    )
    options.settle(project)
    if options.site is None:
        raise ValueError(f'{project.path} names no site; add it, as in site = "fence.geojson"')
    with options.worded(has_flags=False):
        given = Reading.read(options, site_from(options), lambda _: None)
        power, season, clock = Conditions.of(given)
        deliver([*given.notes, *cautions.of_network(given.network)], report, strict=False)
    chosen = {key.name: getattr(options, key.name) for key in SCHEDULE}
    return Project(
        given.network, chosen | power._asdict() | {"season": season}, clock.unit, clock.start
    )
