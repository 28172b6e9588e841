"""KML 2.2, for a phone or Google Earth: the posts, their footprints, the site and its fence."""

from __future__ import annotations

import html
import itertools
import json
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import shapely

from camfence.io.crew.markup import element
from camfence.io.crew.pack import Pack
from camfence.io.geo.geojson import need_map
from camfence.io.geo.map_text import geometry_text
from camfence.io.schedules.schedule_map import features
from camfence.io.words.service import CREW_PACK

_SOURCE = f'<ExtendedData><Data name="src"><value>{CREW_PACK}</value></Data></ExtendedData>'
_FOLDERS = {
    "Posts": ("post", "changed"),
    "Footprints": ("footprint",),
    "Footprints by night": ("night-footprint",),
    "Site": ("site", "fence"),
}
"""The styles of each folder's placemarks."""
_LOOKS = {
    "post": ("ffffffff", "00000000"),
    "changed": ("ff009fe6", "00000000"),
    "footprint": ("ffb27200", "40b27200"),
    "night-footprint": ("ff802f3b", "40802f3b"),
    "site": ("ffffffff", "00000000"),
    "fence": ("ff42e4f0", "00000000"),
}
"""Each style's line and fill, as opacity, blue, green and red."""


def write_kml(path: Path, pack: Pack) -> None:
    frame, site = need_map(path, pack.network.site), pack.network.site
    marks: dict[str, list[str]] = defaultdict(list)

    def add(style: str, name: str, geometry: dict[str, Any], lines: Iterable[str] = ()) -> None:
        marks[style].append(
            f"<Placemark>{element('name', name)}{_description([name, *lines])}"
            f"<styleUrl>#{style}</styleUrl>{_SOURCE}{_geometry(geometry)}</Placemark>\n"
        )

    for post in pack.posts():
        point = {"type": "Point", "coordinates": (post.x, post.y)}
        add("changed" if post.change else "post", post.id, point, pack.words(post))
    layers = features(pack.network, pack.plan, frame)
    # A pack leaves the office, so it never holds the unseen route.
    for about, text in itertools.takewhile(lambda each: "shift" not in each[0], layers):
        if (style := about["kind"].replace(" ", "-")) in _LOOKS:
            add(style, about.get("camera", "Site"), json.loads(text))
    if site._fence is not None:
        add("fence", "Fence", json.loads(geometry_text(shapely.LineString(site._fence), frame)))

    with path.open("w", encoding="utf-8", newline="\n") as file:
        file.write(
            '<?xml version="1.0" encoding="UTF-8"?>\n'
            '<kml xmlns="http://www.opengis.net/kml/2.2"><Document>\n'
            f"<name>Crew pack</name>{_description(pack.about())}\n"
        )
        file.writelines(map(_style, _LOOKS))
        for name, styles in _FOLDERS.items():
            if held := [mark for style in styles for mark in marks[style]]:
                file.writelines([f"<Folder><name>{name}</name>\n", *held, "</Folder>\n"])
        file.write("</Document></kml>\n")


def _description(lines: Iterable[str]) -> str:
    """A viewer reads it as HTML, and fills in each $[...], so its text is escaped for both."""
    text = "<br>".join(html.escape(line, quote=False) for line in lines)
    return element("description", text.replace("$[", "&#36;["))


def _style(name: str) -> str:
    """The usual balloon would show a placemark's name as HTML too."""
    line, fill = _LOOKS[name]
    return (
        f'<Style id="{name}"><IconStyle><color>{line}</color></IconStyle>'
        f"<LineStyle><color>{line}</color><width>2</width></LineStyle>"
        f"<PolyStyle><color>{fill}</color></PolyStyle>"
        "<BalloonStyle><text>$[description]</text></BalloonStyle></Style>\n"
    )


def _geometry(shape: dict[str, Any]) -> str:
    """From GeoJSON."""
    kind = shape["type"]
    if kind == "Point":
        return f"<Point>{_coordinates([shape['coordinates']])}</Point>"
    if kind == "LineString":
        line = _coordinates(shape["coordinates"])
        return f"<LineString><tessellate>1</tessellate>{line}</LineString>"
    if kind == "Polygon":
        rings = (
            f"<{side}BoundaryIs><LinearRing>{_coordinates(ring)}</LinearRing></{side}BoundaryIs>"
            for at, ring in enumerate(shape["coordinates"])
            for side in ["inner" if at else "outer"]
        )
        return f"<Polygon><tessellate>1</tessellate>{''.join(rings)}</Polygon>"
    parts = shape.get("geometries") or [
        {"type": kind.removeprefix("Multi"), "coordinates": part} for part in shape["coordinates"]
    ]
    return f"<MultiGeometry>{''.join(map(_geometry, parts))}</MultiGeometry>"


def _coordinates(points: Iterable[Any]) -> str:
    return f"<coordinates>{' '.join(f'{x:z.8f},{y:z.8f}' for x, y in points)}</coordinates>"
