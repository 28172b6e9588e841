"""The height of the ground."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from camfence._arrays import Floats, floats, frozen, require
from camfence._stored import Frozen


class Terrain(Frozen):
    """A grid of elevations in metres, bilinear between cell centres. NaN is ground without data.

    Row 0 is the northernmost, as in an image. `cell_size` is one number, or the cell's extent along
    x and along y. `origin` is the south-west corner of the grid (not of a cell's centre). In the
    outer half of the border cells the ground keeps the elevation of the nearest centres; beyond
    the grid it has no data. A point has data when every centre that weighs on it has.
    """

    elevation: Floats
    cell_size: tuple[float, float]
    origin: tuple[float, float]
    crs: str | None

    def __init__(
        self,
        elevation: ArrayLike,
        cell_size: float | tuple[float, float] = 1.0,
        origin: tuple[float, float] = (0.0, 0.0),
        *,
        crs: str | None = None,
    ) -> None:
        grid = floats("elevation", elevation)
        if grid.ndim != 2 or not grid.size:
            raise ValueError(f"elevation has shape {grid.shape}; give rows and columns of cells")
        require("elevation", grid, ~(np.abs(grid) > 1e5), "give metres, and NaN for no data")
        size, corner = floats("cell_size", cell_size), floats("origin", origin)
        if size.shape not in ((), (2,)) or not (np.isfinite(size) & (size > 0)).all():
            raise ValueError(f"cell_size is {cell_size!r}; give one or two lengths above 0")
        if corner.shape != (2,) or not np.isfinite(corner).all():
            raise ValueError(f"origin is {origin!r}; give the x and y of the south-west corner")
        vars(self).update(
            elevation=frozen(grid),
            cell_size=tuple(np.broadcast_to(size, 2).tolist()),
            origin=tuple(corner.tolist()),
            crs=crs,
        )

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        """West, south, east and north."""
        (west, south), (dx, dy), (rows, columns) = self.origin, self.cell_size, self.elevation.shape
        return west, south, west + columns * dx, south + rows * dy

    def elevation_at(self, x: ArrayLike, y: ArrayLike) -> Floats:
        """The ground's elevation at each point, or NaN where it has no data."""
        xs, ys = np.broadcast_arrays(floats("x", x), floats("y", y))
        west, south, east, north = self.bounds
        inside = (xs >= west) & (xs <= east) & (ys >= south) & (ys <= north)
        rows, columns = self.elevation.shape
        u = np.clip(np.where(inside, xs - west, 0) / self.cell_size[0] - 0.5, 0, columns - 1)
        v = np.clip(np.where(inside, north - ys, 0) / self.cell_size[1] - 0.5, 0, rows - 1)
        left, right, top, low = (f(w).astype(int) for w in (u, v) for f in (np.floor, np.ceil))
        z = self.elevation
        upper = z[top, left] + (u - left) * (z[top, right] - z[top, left])
        lower = z[low, left] + (u - left) * (z[low, right] - z[low, left])
        return np.where(inside, upper + (v - top) * (lower - upper), np.nan)

    def __repr__(self) -> str:
        (rows, columns), (dx, dy) = self.elevation.shape, self.cell_size
        return f"<Terrain: {columns:,} x {rows:,} cells of {dx:g} x {dy:g} m>"
