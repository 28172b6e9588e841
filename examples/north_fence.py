"""Write the invented survey of docs/walkthrough.md into the current folder.

It is 150 m of fence over a low hill, with a barn, a hedge, and cameras in two rows.
The weather is a year in PVGIS's format.
"""

import json
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import openpyxl
import rasterio


def place(east, north):
    """Longitude and latitude, from metres off the fence's first point."""
    return round(9 + east / 76_056, 7), round(47 + north / 111_171, 7)


line = {"type": "LineString", "coordinates": [place(0, 0), place(150, 0)]}
Path("fence.geojson").write_text(json.dumps(line))

# The workbook has a title, its own column names, heights in feet, and one typing slip.
book = openpyxl.Workbook()
book.active.append(["North fence cameras"])
book.active.append(["Name", "Lat", "Long", "Mast (ft)", "Facing", "Range", "Battery (days)"])
posts = [
    (-8, 8, "E"),
    (-6, -8, "E"),
    (8, 0, "N"),
    (20, 8, "E"),
    (22, -8, "SE"),
    (44, 10, "NE"),
    (46, -4, "Est"),
    (48, 0, "S"),
    (104, 10, "N"),
    (106, -6, "E"),
    (124, 8, "E"),
    (126, -8, "E"),
]
for n, (east, north, facing) in enumerate(posts):
    lon, lat = place(east, north)
    book.active.append([f"post-{n}", lat, lon, 14, facing, 40, 30 + 5 * (n % 4)])
book.save("cameras.xlsx")

column, row = np.meshgrid(np.arange(130), np.arange(80))
hill = 600 + 5 * np.exp(-((column - 60) ** 2 + (row - 30) ** 2) / 900)
corner = rasterio.Affine(2, 0, 499_950, 0, -2, 5_205_245)
size = {"width": 130, "height": 80, "count": 1, "dtype": "float64"}
with rasterio.open("dem.tif", "w", crs="EPSG:32632", transform=corner, **size) as dem:
    dem.write(hill, 1)

corners = [(70, -16), (86, -16), (86, -6), (70, -6), (112, 16), (140, 16)]
nodes = [
    '<node id="{}" lon="{}" lat="{}"/>'.format(n, *place(*corner))
    for n, corner in enumerate(corners, 1)
]
Path("extract.osm").write_text(f"""<?xml version="1.0" encoding="UTF-8"?>
<osm version="0.6">
{"".join(nodes)}
<way id="1"><nd ref="1"/><nd ref="2"/><nd ref="3"/><nd ref="4"/><nd ref="1"/>
  <tag k="building" v="barn"/><tag k="height" v="7"/></way>
<way id="2"><nd ref="5"/><nd ref="6"/><tag k="barrier" v="hedge"/><tag k="height" v="2"/></way>
</osm>
""")

# All the light is diffuse: a short, dim day in winter, and a long, bright one in summer.
rows = []
for hour in range(8760):
    summer = np.sin(np.pi * hour / 8760) ** 2
    from_noon = abs(hour % 24 - 11.4) / (8 + 7 * summer)
    watts = (120 + 480 * summer) * max(np.cos(np.pi * min(from_noon, 1)), 0)
    moment = datetime(2019, 1, 1) + timedelta(hours=hour)
    rows.append(f"{moment:%Y%m%d:%H%M},{watts:.0f},0,{watts:.0f}")
place_lines = [
    "Latitude (decimal degrees): 47",
    "Longitude (decimal degrees): 9",
    "Elevation (m): 600",
]
months = ["month,year", *(f"{month},2019" for month in range(1, 13))]
lines = [*place_lines, *months, "time(UTC),G(h),Gb(n),Gd(h)", *rows]
Path("weather.csv").write_text("\n".join(lines) + "\n")
