"""Saving the cameras that a command has changed, so that `plan` reads them with the same flags."""

from __future__ import annotations

import dataclasses
import math
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from camfence._files import atomic_path
from camfence._messages import Caution, column_option, deliver
from camfence._tolerances import SAVED_WITHIN
from camfence.cli import outputs
from camfence.cli.inputs import Inputs
from camfence.cli.muting import muted
from camfence.cli.progress import Display
from camfence.cli.text import number
from camfence.coverage.network import Network
from camfence.io.cameras.layout import Layout
from camfence.io.project.conditions import Conditions
from camfence.io.project.file import as_toml
from camfence.io.project.options import Options
from camfence.io.project.reading import Reading, cameras_from
from camfence.io.project.template import from_project
from camfence.io.sites import SiteFile
from camfence.model.cameras import RULES, Cameras
from camfence.planning.goal import Goal
from camfence.scheduling.plan import Schedule
from camfence.scheduling.solve import schedule


class NotSavedError(ValueError):
    """The file would not give the lifetime that was found."""


@dataclass(frozen=True)
class CameraOutput:
    """Each of `args.camera_files`. The cameras start with those of `layout`, in their order."""

    args: Options
    place: SiteFile
    layout: Layout
    pixels: float = math.nan
    turn: float = math.nan
    """Those two are of the cameras that come after."""

    @property
    def _name(self) -> str:
        return self.args.out or "cameras.csv"

    def _others(self) -> Iterator[CameraOutput]:
        for path in self.args.camera_files[1:]:
            yield dataclasses.replace(self, args=self.args.replace(out=path, camera_files=[path]))

    def rehearse(self, cameras: Cameras) -> None:
        """Refuses, before the long work, flags under which such cameras would not come back."""
        for other in self._others():
            other.rehearse(cameras)
        self.layout.check_path(self._name, self.place.site)
        with self._draft(cameras, {}, exact=True) as args:
            found = cameras_from(args, self.place)
            deliver(found.notes, None, strict=args.strict)
            if len(found.cameras) != len(cameras):
                raise ValueError(f"some cameras would be left out: {'; '.join(found.notes)}")
            for name in RULES:
                apart = ~np.isclose(
                    getattr(found.cameras, name), getattr(cameras, name), SAVED_WITHIN, 0
                )
                if name == "heading":
                    apart = (cameras.fov < 360) & (self.layout.columns.get(name) == "")
                elif name in ("x", "y"):
                    apart = np.abs(getattr(found.cameras, name) - getattr(cameras, name)) > 0.01
                if apart.any():
                    ignored = self.layout.columns.get(name) == ""
                    cure = f"leave out {column_option(name, '')}" if ignored else "check --column"
                    raise ValueError(f"a camera's {name} would be lost; {cure}")

    def save(
        self,
        cameras: Cameras,
        extra: Mapping[str, Sequence[object]],
        goal: Goal,
        lifetime: float,
        display: Display,
    ) -> tuple[Network, Schedule]:
        """The network and the schedule that the saved file gives. Report no other lifetime.

        The file is read and planned as `plan` would, and only then replaces `args.out`. If rounding
        costs any of `lifetime`, all digits are kept. If even those miss a `goal` that `lifetime`
        meets, nothing is saved.
        """
        for exact in (False, True):
            display("saving")
            with self._draft(cameras, extra, exact=exact) as args:
                network = Reading.read(args, self.place, display).network
                display("checking the saved file")
                with muted():
                    plan = goal.plan(network, display)
                is_kept = not lifetime or Goal(lifetime, goal.k).is_met_by(plan.lifetime)
                will_do = goal.is_met_by(plan.lifetime) or not goal.is_met_by(lifetime)
                if is_kept or (exact and will_do):
                    if self.args.out is not None:
                        with atomic_path(self.args.out) as scratch:
                            scratch.write_bytes(Path(args.cameras).read_bytes())
                    for other in self._others():
                        other.save(cameras, extra, goal, lifetime, display)
                    return network, plan
        raise NotSavedError(
            f"read back from {self._name}, the cameras would give a lifetime of "
            f"{number(plan.lifetime)} and not {number(lifetime)}, so they are not saved; "
            "allow for a small --position-error"
        )

    @contextmanager
    def _draft(
        self, cameras: Cameras, extra: Mapping[str, Sequence[object]], *, exact: bool
    ) -> Iterator[Options]:
        """The arguments with which `plan` would read a draft of the file."""
        out = self._name
        with tempfile.TemporaryDirectory(prefix="camfence-") as folder:
            path = Path(folder, Path(out).name)
            self.layout.write(path, cameras, extra, pixels=self.pixels, turn=self.turn, exact=exact)
            try:
                yield self.args.replace(cameras=str(path))
            except ValueError as error:
                why = str(error).replace(str(path), out)
                raise ValueError(f"plan could not read {out} with these flags: {why}") from None


def add_out(group: Any, cameras: str) -> None:
    group.add_argument(
        "--out",
        action="append",
        required=True,
        metavar="FILE",
        help=f"{cameras}: .csv, .tsv or .geojson; for a crew: .xlsx, .kml or .gpx",
    )


def write_packs(
    given: Inputs, network: Network, conditions: Conditions, display: Display, *notes: str
) -> None:
    """For the crew that makes the changes. It has the roster that `plan` would give afterwards."""
    if (args := given.options).schedules:
        power, season, clock = conditions
        display("scheduling for the crew")
        with muted():
            chosen = args.method, args.k, args.breach_free
            plan = schedule(network, *chosen, **power._asdict(), season=season, progress=display)
        before = network.cameras[: len(given.layout.cameras)]
        before = before.replace(heading=given.layout.cameras.heading)
        outputs.write(given, network, plan, clock, *notes, before=before)


def not_breach_free(args: Options) -> Iterator[str]:
    if args.breach_free:
        yield Caution("the project plans breach-free, which may last less; `camfence plan` says")


def what_next(args: Options) -> Iterator[str]:
    """The project still names the cameras as they were."""
    if args.out is None:
        yield "No camera file is saved; to plan on these cameras, add --out FILE.csv"
    elif args.project is not None:
        key = f"cameras = {as_toml(from_project(args.project.path, args.out))}"
        yield f"To go on with these, give {args.out} as CAMERAS, or in {args.project.path}: {key}"
