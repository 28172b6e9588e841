"""Checking what `place` is given."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike

from camfence._arrays import Shapes, floats, require
from camfence.model.cameras import MAX_METRES, RULES, Cameras

CHOSEN = ("x", "y", "heading")
"""The fields that `place` chooses. A model has the rest."""

Spots = ArrayLike | shapely.Geometry


def checked_model(model: Mapping[str, float]) -> Cameras:
    """One camera, at the origin and facing north."""
    if not isinstance(model, Mapping):
        raise TypeError(
            f"model is a {type(model).__name__}; give a mapping of camera fields, "
            "as {'height': 4, 'fov': 60, 'range': 20}"
        )
    known = [name for name in RULES if name not in CHOSEN]
    fields: dict[str, Any] = {}
    for name, given in model.items():
        if name in (*CHOSEN, "id"):
            raise ValueError(f"the model has {name!r}, which is chosen for each camera; omit it")
        if name not in known:
            raise ValueError(f"the model has no field {name!r}; choose from {', '.join(known)}")
        fields[name] = value = floats(f"the model's {name}", given)
        if value.ndim:
            raise ValueError(f"the model's {name} has shape {value.shape}; give one number")
        test, cure = RULES[name]
        require(f"the model's {name}", value, test(value), cure)
    if "height" not in fields:
        raise ValueError(f"the model has no height; {RULES['height'][1]}")
    return Cameras(x=0, y=0, heading=0, **fields)


def checked_spacing(spacing: float) -> float:
    if (value := floats("spacing", spacing)).ndim:
        raise ValueError(f"spacing has shape {value.shape}; give one number")
    require("spacing", value, (value >= 0) & (value <= 1e6), "give metres, from 0 to a million")
    return float(value)


def checked_spots(spots: Spots | None) -> Shapes | None:
    """Single points, lines and polygons, in two dimensions and none of them empty."""
    if spots is None:
        return None
    given: Any = getattr(spots, "geometry", spots)  # a GeoDataFrame's shapes
    is_list = isinstance(given, list | tuple)
    items = np.fromiter(given, object) if is_list else np.atleast_1d(np.asarray(given))
    is_shape = shapely.is_geometry(items) if items.dtype == object else np.zeros(0, dtype=bool)
    if not len(items):
        raise ValueError("spots is empty; give some, or None for anywhere in the site")
    if not is_shape.any():
        points = floats("spots", given)
        if points.ndim != 2 or points.shape[1] != 2:
            raise ValueError(
                f"spots has shape {points.shape}; give rows of x and y, or shapely geometries"
            )
        require("spots", points, np.abs(points) <= MAX_METRES, "give finite positions in metres")
        return np.asarray(shapely.points(points))
    if not is_shape.all():
        at = int(np.argmin(is_shape))
        raise TypeError(
            f"spots[{at}] is a {type(items.flat[at]).__name__}; give only shapely geometries, "
            "or only rows of x and y"
        )
    shapes = np.asarray(shapely.force_2d(items.ravel()))
    points, source = shapely.get_coordinates(shapes, return_index=True)
    if len(wild := source[~(np.abs(points) <= MAX_METRES).all(axis=1)]):
        raise ValueError(f"spots[{wild[0]}] is out of bounds; give finite positions in metres")
    if len(bad := np.flatnonzero(~shapely.is_valid(shapes))):
        raise ValueError(
            f"spots[{bad[0]}] is not valid ({shapely.is_valid_reason(shapes[bad[0]])}); "
            "mend it with shapely.make_valid"
        )
    while (shapely.get_type_id(shapes) >= shapely.GeometryType.MULTIPOINT).any():
        shapes = shapely.get_parts(shapes)
    kept: Shapes = shapes[~shapely.is_empty(shapes)]
    if not len(kept):
        raise ValueError("spots is empty; give some, or None for anywhere in the site")
    return kept
