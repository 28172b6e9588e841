"""Saving the cameras that a command has changed, so that `plan` reads them with the same flags."""

from __future__ import annotations

import argparse
import math
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from camfence._files import atomic_path
from camfence._messages import column_option, deliver
from camfence._tolerances import SAVED_WITHIN
from camfence.cli import inputs
from camfence.cli.muting import muted
from camfence.cli.progress import Display
from camfence.cli.text import number
from camfence.coverage.network import Network
from camfence.io.cameras.layout import Layout
from camfence.model.cameras import RULES, Cameras
from camfence.model.sites import Site
from camfence.planning.goal import Goal
from camfence.scheduling.plan import Schedule


class NotSavedError(ValueError):
    """The file would not give the lifetime that was found."""


@dataclass(frozen=True)
class CameraOutput:
    """The file `args.out`. Its cameras start with those of `layout`, in their order."""

    args: argparse.Namespace
    site: Site
    layout: Layout
    pixels: float = math.nan
    turn: float = math.nan
    """Those two are of the cameras that come after."""

    def rehearse(self, cameras: Cameras) -> None:
        """Refuses, before the long work, flags under which such cameras would not come back."""
        self.layout.check_path(self.args.out, self.site)
        with self._draft(cameras, {}, exact=True) as args:
            found = inputs.cameras_from(args, self.site)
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
                network = inputs.Inputs.read(args, self.site, display).network
                display("checking the saved file")
                with muted():
                    plan = goal.plan(network, display)
                is_kept = not lifetime or Goal(lifetime, goal.k).is_met_by(plan.lifetime)
                will_do = goal.is_met_by(plan.lifetime) or not goal.is_met_by(lifetime)
                if is_kept or (exact and will_do):
                    with atomic_path(self.args.out) as scratch:
                        scratch.write_bytes(Path(args.cameras).read_bytes())
                    return network, plan
        raise NotSavedError(
            f"read back from {self.args.out}, the cameras would give a lifetime of "
            f"{number(plan.lifetime)} and not {number(lifetime)}, so they are not saved; "
            "allow for a small --position-error"
        )

    @contextmanager
    def _draft(
        self, cameras: Cameras, extra: Mapping[str, Sequence[object]], *, exact: bool
    ) -> Iterator[argparse.Namespace]:
        """The arguments with which `plan` would read a draft of the file."""
        out = self.args.out
        with tempfile.TemporaryDirectory(prefix="camfence-") as folder:
            path = Path(folder, Path(out).name)
            self.layout.write(path, cameras, extra, pixels=self.pixels, turn=self.turn, exact=exact)
            try:
                yield argparse.Namespace(**{**vars(self.args), "cameras": str(path)})
            except ValueError as error:
                why = str(error).replace(str(path), out)
                raise ValueError(f"plan could not read {out} with these flags: {why}") from None
