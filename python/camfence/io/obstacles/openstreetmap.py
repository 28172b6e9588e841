"""What hides in OpenStreetMap data, and the shapes of its ways and relations.

OpenStreetMap data goes by its tags, as does a map file or a frame that keeps OpenStreetMap's ids:

- `building`, `building:part`; silos, tanks, towers and the like: An area that hides from the ground
  up, whatever its `min_height`.
- `barrier=wall`, `hedge`, `hedge_bank`, `city_wall`, `retaining_wall`, `noise_barrier`: A line that
  hides, even if it is closed or tagged as an area. Only a hedge with `area=yes` is a block.
- Fences of concrete, sheet metal, boards and the like: A line that hides, and is never solid.
- Woods, scrub, orchards, rows of trees, rocks, embankments, castles, wooden fences; a silo mapped
  as a point: Left out, with a caution that they may hide.
- Other fences and barriers, `building=roof`, `building=underground`, `location=underground`: Left
  out, and counted. A negative `layer` alone still hides.
- `building=no`, roads and all other ways, single trees and other nodes: No obstacle, and not
  counted.
"""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator, Mapping
from typing import Any

import shapely

from camfence.io.geo.downloads import is_deleted
from camfence.io.obstacles.outlines import Outline, line, mended, shape_of
from camfence.io.words import ground

KEYS = ("building", "building:part", "barrier", *ground.MAY_HIDE)
READ = (*KEYS, *ground.FIELDS, "area", "fence_type", "fence:type", "material", "fence:material")
"""The tags that this module reads, beside those that say what a thing is."""
_ID = re.compile(r"(?:node|way|relation)/-?\d+|[nwra]\d+")

Tags = Mapping[str, Any]


def has_tags(rows: list[Tags]) -> bool:
    """Whether a map file or a frame was exported from OpenStreetMap."""
    return any(key in row for row in rows for key in KEYS[:3]) and any(map(_has_id, rows))


def _has_id(tags: Tags) -> bool:
    return any(tags.get(key) for key in ("osm_id", "osm_way_id", "osmid", "@id")) or any(
        _ID.fullmatch(str(tags.get(key))) for key in ("id", "feature id")
    )


def _values(tags: Tags, key: str) -> set[str]:
    return {word.strip() for word in str(tags.get(key) or "").lower().split(";")} - {"", "no"}


def is_building(tags: Tags) -> bool:
    return bool((_values(tags, "building") | _values(tags, "building:part")) - {"roof"})


def is_structure(tags: Tags) -> bool:
    return is_building(tags) or bool(_values(tags, "man_made") & ground.STRUCTURES)


def may_hide(tags: Tags) -> str | None:
    """What it is, if it is such as a wood, which is no obstacle but is not seen through either."""
    if "fence" in _values(tags, "barrier") and _values(tags, "fence_type") & {"wood", "wooden"}:
        return "wooden fence"
    kinds = (kind for key, known in ground.MAY_HIDE.items() for kind in _values(tags, key) & known)
    return min(kinds, default=None)


def is_candidate(tags: Tags) -> bool:
    is_built = any(_values(tags, key) for key in ("building", "building:part", "barrier"))
    return is_built or is_structure(tags) or may_hide(tags) is not None


def _is_opaque_fence(tags: Tags) -> bool:
    kinds = _values(tags, "fence_type") | _values(tags, "fence:type")
    materials = _values(tags, "material") | _values(tags, "fence:material")
    said = {kind for kind in kinds if not ground.SEEN_THROUGH.search(kind)}
    said |= materials if said == kinds else set()
    return "fence" in _values(tags, "barrier") and any(map(ground.OPAQUE.search, said))


def why_left_out(tags: Tags) -> str | None:
    """A negative `layer` alone does not say underground: a house under a bridge has one."""
    if is_deleted(tags):
        return "deleted"
    if not is_candidate(tags):  # one without an id was drawn into the export by hand
        return "neither building nor barrier" if _has_id(tags) else None
    if _values(tags, "location") == {"underground"} or _values(tags, "building") == {"underground"}:
        return "underground"
    if is_structure(tags) or _values(tags, "barrier") & ground.WALLS or _is_opaque_fence(tags):
        return None
    if "fence" in _values(tags, "barrier"):
        return "fences"
    return "other barriers" if _values(tags, "barrier") else may_hide(tags) or "roofs"


def may_be_solid(tags: Tags) -> bool:
    """A building's part may be a balcony, and nobody has said that a fence or a tower stops."""
    return bool(_values(tags, "building") or _values(tags, "barrier") & ground.WALLS)


def is_wall(tags: Tags) -> bool:
    """Whether its line is what stands, even if it is closed and is tagged as an area.

    Only a hedge is drawn as the ground that it covers, and not if that ground is something else.
    """
    barrier = _values(tags, "barrier")
    is_area = tags.get("area") == "yes" or tags.get("type") == "multipolygon"
    is_thick = barrier == {"hedge"} and is_area and not any(map(tags.get, ground.FIELDS))
    return bool(barrier) and not is_structure(tags) and not is_thick


def is_area(tags: Tags) -> bool:
    return not is_wall(tags) and may_hide(tags) not in ground.LINES


def outlines(elements: list[Any]) -> Iterator[Outline]:
    """Every building and barrier. One that has no corner in the file has no shape."""
    elements = [each for each in elements if isinstance(each, dict)]
    nodes = {str(each.get("id")): each for each in elements if each.get("type") == "node"}
    ways = {str(each.get("id")): each for each in elements if each.get("type") == "way"}

    def corners(way: Any) -> list[Any]:
        given = way.get("geometry") or [nodes.get(str(node)) for node in way.get("nodes") or ()]
        return [(p["lon"], p["lat"]) if p and "lon" in p else None for p in given] or [None]

    for element in elements:
        tags, kind = element.get("tags"), element.get("type")
        if not isinstance(tags, dict) or not is_candidate(tags):
            continue
        name = f"{kind} {element.get('id')}"
        try:
            if kind == "node" and is_structure(tags) and not is_building(tags) and "lon" in element:
                yield Outline(name, tags, shapely.Point(element["lon"], element["lat"]))
            if kind not in ("way", "relation"):
                continue
            lines = [("outer", corners(element))]
            if kind == "relation":
                lines = [
                    (m.get("role"), corners(m if "geometry" in m else ways.get(str(m["ref"]), {})))
                    for m in element.get("members") or ()
                    if m.get("type") == "way"
                ]
            rings = kind == "way" or tags.get("type") != "building"
            shape, is_cut = _shape(lines, area=is_area(tags), rings=rings)
            lacking = sum(point is None for _, points in lines for point in points)
            yield Outline(name, tags, shape, is_cut, lacking)
        except (TypeError, KeyError, AttributeError, ValueError):
            raise ValueError(f"{name}: its corners cannot be read; export it again") from None


def _shape(lines: list[tuple[Any, list[Any]]], *, area: bool, rings: bool) -> tuple[Any, bool]:
    """The shape, and whether it is incomplete. An incomplete area is the hull of its corners."""
    runs = [
        (role == "inner", shape_of({"type": "LineString", "coordinates": list(run)}))
        for role, points in lines
        for known, run in itertools.groupby(points, bool)
        if known
    ]
    is_cut = not lines or any(None in points for _, points in lines)
    if not runs:
        return None, True
    whole: Any = shapely.GeometryCollection([run for _, run in runs])
    if not area:
        if is_cut and len(lines) == 1:
            return line([point for point in lines[0][1] if point]), True
        return whole, is_cut
    outer, inner = (_joined([run for hole, run in runs if hole == side]) for side in (False, True))
    if not outer or not all(map(_is_ring, outer)) or (is_cut and not rings):
        return whole.convex_hull, True
    shells, holes = ([shapely.Polygon(r) for r in side if _is_ring(r)] for side in (outer, inner))
    owned: list[list[Any]] = [[] for _ in shells]
    for hole in holes:
        around = [at for at, shell in enumerate(shells) if mended(shell)[0].covers(hole.exterior)]
        if around:
            owned[min(around, key=lambda at: shells[at].area)].append(hole.exterior)
        else:
            is_cut = True
            shells.append(hole)
            owned.append([])
    parts = [shapely.Polygon(shell.exterior, own) for shell, own in zip(shells, owned, strict=True)]
    whole = parts[0] if len(parts) == 1 else shapely.GeometryCollection(parts)
    return whole, is_cut or len(holes) < len(inner)


def _is_ring(run: Any) -> bool:
    return bool(run.is_closed and shapely.get_num_points(run) > 3)


def _joined(runs: list[Any]) -> list[Any]:
    loose = [run for run in runs if not run.is_closed and run.length]
    merged = shapely.get_parts(shapely.line_merge(shapely.MultiLineString(loose))) if loose else ()
    return [run for run in runs if run.is_closed or not run.length] + list(merged)
