"""`explore`: a network and its schedule as one HTML file."""

from __future__ import annotations

import base64
import hashlib
import html
import os
import re
from collections.abc import Sequence
from datetime import datetime
from importlib import resources
from pathlib import Path
from string import Template

import numpy as np
from numpy.typing import ArrayLike

from camfence._arrays import whole
from camfence._files import atomic_path
from camfence._host import Progress, need
from camfence.coverage.network import Network
from camfence.io.dates import clock_of
from camfence.maps.changes import Changes
from camfence.maps.charge import Charge
from camfence.maps.content import Content, calendar, timetable
from camfence.maps.packing import pack
from camfence.maps.tiles import Plane, Tiles
from camfence.maps.view import check, check_breach, checked_exposure, checked_gap, in_first_light
from camfence.model.cameras import Cameras
from camfence.model.polylines import polyline
from camfence.planning.gaps import unseen_route
from camfence.scheduling.plan import Schedule
from camfence.verification.breach import Breach
from camfence.verification.exposure import Exposure

_MODULES = (
    "unpack",
    "text",
    "shapes",
    "calendar",
    "season",
    "timetable",
    "canvas",
    "layers",
    "camera",
    "clock",
    "main",
)
"""The scripts in `web/`, each after those that it imports. They are joined into one scope."""


class WebMap:
    """An interactive map. Get one from `explore`. A notebook shows it."""

    def __init__(self, page: str) -> None:
        self._page = page

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write it as one HTML file."""
        if Path(path).suffix.lower() not in (".html", ".htm"):
            raise ValueError(f"{os.fspath(path)}: a map is a web page; end the name with .html")
        with atomic_path(path) as scratch:
            scratch.write_bytes(self._page.encode())

    def _repr_html_(self) -> str:
        return (
            '<iframe title="camfence map" sandbox="allow-scripts allow-forms" '
            f'style="width:100%;height:640px;border:0" srcdoc="{html.escape(self._page)}"></iframe>'
        )

    def __repr__(self) -> str:
        return f"<WebMap: {len(self._page) / 1e6:,.1f} MB>"


def explore(
    network: Network,
    plan: Schedule | None = None,
    *,
    breach: Breach | None = None,
    route: ArrayLike | None = None,
    before: Cameras | None = None,
    before_plan: Schedule | None = None,
    gap: ArrayLike | None = None,
    exposure: Exposure | None = None,
    tiles: str | None = None,
    time_unit: str | None = None,
    start: datetime | str | None = None,
    notes: Sequence[str] = (),
    follow: int | None = None,
    progress: Progress | None = None,
) -> WebMap:
    """An interactive map of a network and its schedule, which works offline.

    `breach`, `exposure`, `route`, `before` and `gap` are as for `plot`. Of `before_plan` it tells
    the lifetime.
    `tiles` is the address of a base map, with {z}, {x} and {y}; its server learns where the site
    is. `time_unit` names the unit of the lifetimes, and with a `start` times are dates; a season
    gives both, if it has them. `notes` are lines of text to show.

    The intruder's ground is drawn for the first `follow` shifts: by default, until their cameras
    add up to about 30,000.
    """
    check(network, plan)
    check_breach(plan, breach)
    exposure = checked_exposure(plan, exposure)
    leaflet, point = leaflet_folder(), checked_gap(gap)
    follow = None if follow is None else whole("follow", follow, 0)
    if before_plan is not None and (before is None or not isinstance(before_plan, Schedule)):
        raise ValueError("before_plan is the schedule of other cameras; give them as before")
    changes = None if before is None else Changes.between(before, network.cameras)
    base = None if tiles is None else Tiles.checked(tiles)
    content = Content(network, Plane(network.site, base), progress)
    if route is None and plan is not None and not plan.shifts:
        route = unseen_route(in_first_light(network, plan), progress=progress)
    charge = plan and Charge.of(network, plan, progress)
    clock = clock_of(plan.season if plan else None, time_unit, start)
    data = {
        "site": content.site(),
        "cameras": content.cameras(),
        "plan": None if plan is None else timetable(plan),
        "charge": charge and charge._asdict(),
        "intruder": None if plan is None else content.intruder(plan, follow),
        "changes": None if changes is None else content.changes(changes),
        "lifetimeBefore": None if before_plan is None else np.array([before_plan.lifetime]),
        "route": None if route is None else content.points(polyline("route", route)),
        "breach": breach
        and [{"shift": int(leg.shift), "route": content.points(leg.route)} for leg in breach.legs],
        "exposure": exposure and content.exposure(exposure),
        "gap": None if point is None else content.points(point[None]),
        "tiles": base
        and {"url": base.url, "credit": base.credit, "needsReferer": base.needs_referer},
        "credit": network._credit,
        "unit": clock.unit,
        "calendar": plan and calendar(clock, plan),
        "north": content.north(clock),
        "notes": [notes] if isinstance(notes, str) else list(map(str, notes)),
    }
    return WebMap(_page(pack(data), leaflet, base))


def leaflet_folder() -> Path:
    return Path(need("xstatic.pkg.leaflet", "map", "an interactive map").BASE_DIR)


def _page(data: str, leaflet: Path, tiles: Tiles | None) -> str:
    def own(name: str) -> str:
        return (resources.files("camfence.maps") / "web" / name).read_text("utf-8")

    # Leaflet's script opens with its copyright notice, and page.html has the rest of its licence.
    library = (leaflet / "leaflet.js").read_text("utf-8").split("//# sourceMappingURL")[0]
    script = "\n".join(own(f"{name}.js") for name in _MODULES)
    script = re.sub(r"^import [^;]*;\n|^export ", "", script, flags=re.MULTILINE)
    style = (leaflet / "leaflet.css").read_text("utf-8") + own("page.css")
    policy = (
        f"default-src 'none'; script-src {_digest(library)} {_digest(script)}; "
        f"style-src {_digest(style)}; img-src data:{f' {tiles.origin}' if tiles else ''}; "
        "base-uri 'none'; form-action 'none'"
    )
    return Template(own("page.html")).substitute(
        policy=policy, style=style, data=data, library=library, script=script
    )


def _digest(text: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"
