"""A schedule as GeoJSON in longitude and latitude. Each feature's `kind` says what it is."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from camfence._tolerances import MAP_SAG
from camfence.coverage.network import Network
from camfence.io.geo.geojson import need_map, write_features
from camfence.io.geo.map_text import area_texts, geometry_text
from camfence.io.schedules.schedule_json import finite
from camfence.model.sites import Ring
from camfence.planning.gaps import unseen_route
from camfence.scheduling.plan import Schedule
from camfence.scheduling.resumption import failed_at

_BATCH = 1_000


def write_map(path: Path, network: Network, plan: Schedule) -> None:
    write_features(path, features(network, plan, need_map(path, network.site)))


def features(network: Network, plan: Schedule, frame: str) -> Iterator[tuple[dict[str, Any], str]]:
    """Properties and GeoJSON geometry: the ground, then cameras and footprints, then barriers."""
    text = partial(geometry_text, frame=frame)
    site, cameras = network.site, network.cameras
    line = shapely.LinearRing if isinstance(site, Ring) else shapely.LineString
    yield {"kind": "site"}, text(site.polygon)
    for kind, side in (("entry", site.entry), ("exit", site.exit)):
        yield {"kind": kind}, text(shapely.LineString(line(side)))

    if (obstacles := network.obstacles) is not None:
        rows = zip(obstacles.height.tolist(), obstacles.solid.tolist(), strict=True)
        for (height, solid), shape in zip(rows, text(obstacles.shapes), strict=True):
            yield {"kind": "obstacle", "height": finite(height), "solid": solid}, shape

    stands = network._mounting
    awake = plan._roster.time_awake(len(cameras))
    narrow = set(plan.bottleneck.tolist())
    failed = {c: {"failed_at": at} for c, at in failed_at(plan.resumptions, np.inf).items()}
    middles = np.column_stack([stands.x, stands.y])
    serving = np.bincount(plan._shifts.cameras, minlength=len(cameras)) > 0
    widest = network._by_day if plan.season else network
    seeing = np.setdiff1d(np.arange(len(cameras)), widest.blind)
    for batch in np.array_split(seeing, len(seeing) // _BATCH + 1):
        shapes = widest._footprints.shapes(batch, MAP_SAG)
        drawn = shapely.area(shapes) > 0
        batch, shapes = batch[drawn], shapes[drawn]
        inside = shapely.point_on_surface(shapes[serving[batch]])
        middles[batch[serving[batch]]] = shapely.get_coordinates(inside)
        posts = text(shapely.points(stands.x[batch], stands.y[batch]))
        footprints = area_texts(shapes, frame)
        at_night = {}
        if widest is not network:
            dim = network._footprints.shapes(batch, MAP_SAG)
            sees = shapely.area(dim) > 0
            at_night = dict(zip(batch[sees].tolist(), area_texts(dim[sees], frame), strict=True))
        for at, post, footprint in zip(batch.tolist(), posts, footprints, strict=True):
            about = {
                "camera": cameras.id[at],
                "lifetime": finite(cameras.lifetime[at]),
                "awake": finite(float(f"{awake[at]:.13g}")),
                **failed.get(at, {}),
            }
            yield {"kind": "camera", **about}, post
            yield {"kind": "footprint", **about}, footprint
            if at in at_night:
                yield {"kind": "night footprint", **about}, at_night[at]
            if at in narrow:
                yield {"kind": "bottleneck", **about}, footprint

    for at, shift in enumerate(plan.shifts):
        when = {"shift": at, "start": shift.start, "duration": finite(shift.duration)}
        when |= {"night": bool(plan._at_night[at])} if plan.season else {}
        standing = plan._standing[at]
        # Cameras that are awake in an outage, but in no barrier, get no line.
        for barrier in filter(len, shift.barriers[:standing]):
            closing = isinstance(site, Ring) or len(barrier) == 1
            path = shapely.LineString(middles[np.append(barrier, barrier[:closing])])
            yield {"kind": "barrier", **when, "cameras": cameras.id[barrier].tolist()}, text(path)
    if not plan.shifts and (route := unseen_route(network)) is not None:
        yield {"kind": "unseen route"}, text(shapely.LineString(route))
