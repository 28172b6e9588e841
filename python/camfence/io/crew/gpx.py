"""GPX 1.1, for a GPS unit: a waypoint for each post, and the fence as a track."""

from __future__ import annotations

from pathlib import Path

from camfence.io.crew.markup import element
from camfence.io.crew.pack import Pack
from camfence.io.geo import crs as frames
from camfence.io.words.service import CREW_PACK


def write_gpx(path: Path, pack: Pack) -> None:
    with path.open("w", encoding="utf-8", newline="\n") as file:
        file.write(
            '<?xml version="1.0" encoding="UTF-8"?>\n'
            '<gpx version="1.1" creator="camfence" xmlns="http://www.topografix.com/GPX/1/1">\n'
            f"<metadata>{element('desc', '. '.join(pack.about()))}</metadata>\n"
        )
        for post in pack.posts():
            aim, *rest = pack.words(post)
            # It has no `ele`, which is above the sea, and would pass for the mounting height.
            texts = {"name": post.id, "cmt": aim, "desc": ". ".join([aim, *rest]), "src": CREW_PACK}
            body = "".join(map(element, texts, texts.values()))
            file.write(f"<wpt {_place(post.x, post.y)}>{body}</wpt>\n")
        if (fence := pack.network.site._fence) is not None and pack.frame:
            file.write("<trk><name>Fence</name><trkseg>\n")
            for point in frames.convert(fence, pack.frame, frames.DEGREES).tolist():
                file.write(f"<trkpt {_place(*point)}/>\n")
            file.write("</trkseg></trk>\n")
        file.write("</gpx>\n")


def _place(longitude: float, latitude: float) -> str:
    """GPX has no longitude of 180, only -180."""
    return f'lat="{latitude:z.8f}" lon="{(round(longitude, 8) + 180) % 360 - 180:z.8f}"'
