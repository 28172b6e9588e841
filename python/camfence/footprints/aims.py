"""The ways in which cameras look."""

from __future__ import annotations

from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

from camfence._arrays import Floats, Indices, Ints
from camfence.model.cameras import Cameras
from camfence.model.mounting import Mounting, mounting


@dataclass(frozen=True, eq=False)
class Aims:
    """Columns with a row for each aim: a camera, standing somewhere and pointing one way.

    An aim has a footprint, and no battery: that is its camera's. A camera may have several rows,
    which exclude each other, where the pieces of one footprint are awake together.
    """

    camera: Indices
    x: Floats
    y: Floats
    height: Floats
    heading: Floats
    fov: Floats
    """What is in view whatever the error in heading."""
    range: Floats
    """0 for an aim that sees nothing."""
    min_angle: Floats
    max_angle: Floats
    position_error: Floats
    trigger: Floats

    @classmethod
    def of(cls, cameras: Cameras, mounted: Mounting | None = None) -> Aims:
        """Each camera's own aim, in order, from where it is mounted, as far as it sees at night."""
        mounted = mounted or mounting(cameras, None)
        fov, reach = cameras.fov, cameras._reach
        if cameras.heading_error.any() or mounted.mount.any():
            sure = np.where(fov < 360, fov - 2 * cameras.heading_error, fov)
            blind = mounted.is_blind | (sure <= 0)
            fov, reach = np.where(blind, fov, sure), np.where(blind, 0.0, reach)
        return cls(
            np.arange(len(cameras), dtype=np.int32),
            mounted.x,
            mounted.y,
            cameras.height,
            cameras.heading,
            fov,
            reach,
            cameras.min_angle,
            cameras.max_angle,
            mounted.position_error,
            cameras.trigger,
        )

    def __len__(self) -> int:
        return len(self.camera)

    def __getitem__(self, rows: Ints) -> Aims:
        def picked(column: NDArray[Any]) -> NDArray[Any]:
            is_shared = column.strides == (0,) and len(column)
            return np.broadcast_to(column[0], len(rows)) if is_shared else column[rows]

        return Aims(*(picked(getattr(self, field.name)) for field in fields(self)))
