"""Small files for the readers' tests."""

import json

import numpy as np
import pyproj
import rasterio

GEOD = pyproj.Geod(ellps="WGS84")
LINE = [[9.0, 47.0], [9.002, 47.0]]


def write(folder, name, content, encoding="utf-8"):
    text = content if isinstance(content, str | bytes) else json.dumps(content)
    path = folder / name
    path.write_bytes(text if isinstance(text, bytes) else text.encode(encoding))
    return path


def feature(kind, coordinates, **properties):
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def collection(*features):
    return {"type": "FeatureCollection", "features": list(features)}


def project(points, source, target):
    transformer = pyproj.Transformer.from_crs(source, target, always_xy=True)
    return np.array([transformer.transform(*point) for point in np.asarray(points).tolist()])


def geotiff(path, values, transform, crs, unit=None, **options):
    rows, columns = values.shape
    size = {"height": rows, "width": columns, "count": 1, "dtype": values.dtype}
    with rasterio.open(
        path, "w", driver="GTiff", transform=rasterio.Affine(*transform), crs=crs, **size, **options
    ) as file:
        file.write(values, 1)
        if unit:
            file.units = [unit]
    return path
