"""Shapes that the verifier's compiled code draws."""

from __future__ import annotations

from typing import TYPE_CHECKING

import shapely

from camfence._arrays import Shapes

if TYPE_CHECKING:
    from camfence._core import VerifierShapes


def multipolygons(ragged: VerifierShapes) -> Shapes:
    xy, *offsets = (each.copy() for each in ragged)  # shapely takes none that is read-only
    kind = shapely.GeometryType.MULTIPOLYGON
    shapes: Shapes = shapely.from_ragged_array(kind, xy.reshape(-1, 2), tuple(offsets))
    return shapes
