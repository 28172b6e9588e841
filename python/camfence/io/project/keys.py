"""Every key of a project file. The command has a flag of the same name for each."""

from __future__ import annotations

from typing import Literal, NamedTuple

from camfence.io.cameras.settings import FIELDS, LEVELS
from camfence.model.cameras import DEFAULTS
from camfence.model.target import Target

Kind = Literal["name", "value", "number", "whole", "switch", "path", "paths", "pairs"]
"""A value is text that may be a bare number. Pairs give something for each of several fields."""


class Key(NamedTuple):
    name: str
    kind: Kind
    sign: str
    """What stands for its value in help."""
    help: str
    default: object = None


_FIELD_HELP = {
    "height": "metres above the ground",
    "heading": "degrees clockwise from north",
    "fov": "horizontal field of view, in degrees up to 360",
    "range": "metres, measured horizontally",
    "min_angle": "least angle down to a face; negative looks up",
    "max_angle": "greatest angle down to a face",
    "lifetime": "battery life, or inf for mains power",
    "position_error": "metres by which a position may be wrong (default 0)",
    "heading_error": "degrees by which a heading may be wrong (default 0)",
    "trigger": "time in view that a camera needs, as in 0.5 or 300ms (default 0)",
    "night_range": "metres that it sees in the dark (default: its range)",
    "night_power": "its draw in the dark, as a multiple of that by day (default 1)",
    "solar": "its panel in full sun, as a multiple of its draw by day (default 0)",
    "watt_hours": "the battery's capacity; with the watts it gives the lifetime",
    "amp_hours": "the same, with the volts",
    "volts": "the battery's, for the amp-hours",
    "watts": "the draw when awake by day",
    "night_watts": "the draw when awake in the dark",
    "panel_watts": "the panel's rated power",
    "pixels": "the image's width, for the pixels per metre",
    "tilt": "degrees from -90 (down) to 90 (up), with a vertical fov",
    "vertical_fov": "degrees; with a tilt it gives both angles",
}


def field_help(field: str) -> str:
    return _FIELD_HELP[field] + (f" (default {DEFAULTS[field]:g})" if field in DEFAULTS else "")


CAMERAS = Key("cameras", "path", "FILE", "CSV, xlsx, GeoJSON or OpenStreetMap")
SITE = (
    Key("site", "path", "SITE", "LxW in metres, or a file with a line or a polygon"),
    Key("width", "number", "M", "metres across the strip or the ring"),
    Key("crs", "name", "CRS", "of coordinates that state none, as EPSG:32632, or local"),
    Key("site_layer", "name", "NAME", "the layer, sheet or named shape of the site"),
)
GROUND = (
    Key("reverse", "switch", "", "guard the other direction, as to keep animals in", False),
    Key("terrain", "path", "DEM", "elevations, as GeoTIFF or ESRI ASCII"),
    Key("terrain_crs", "name", "CRS", "its CRS, if it states none (default: the crs)"),
    Key("terrain_unit", "name", "UNIT", "the unit of its elevations: m or ft"),
    Key("resolution", "number", "M", "metres between the points tested on terrain"),
    Key("obstacles", "paths", "FILE", "buildings and walls", ()),
    Key("obstacle_height", "value", "M", "for those of unknown height (default: infinite)"),
    Key("obstacle_crs", "name", "CRS", "their CRS, if they state none (default: the crs)"),
    Key("obstacle_layer", "name", "NAME", "their layer"),
    Key("solid", "switch", "", "nobody can pass through the obstacles", False),
    Key("target_height", "number", "M", "of the intruder (default 1.7)", Target.height),
    Key("target_face", "number", "M", "the height of their face (default 0.2)", Target.face),
    Key("speed", "value", "M/S", "their top speed, as in 1.4 or 5km/h (default 0)"),
)
FILLS = (
    *(Key(field, "value", "N", field_help(field)) for field in FIELDS),
    Key("pixels_per_metre", "value", "LEVEL", f"limits the range: N, {', '.join(LEVELS)}"),
)
READING = (
    Key("override", "pairs", "FIELD=N,...", "a field's value for every camera"),
    Key("column", "pairs", "FIELD=NAME", "your name for a field's column; an empty one ignores it"),
    Key("skip_invalid", "switch", "", "go on without the bad rows", False),
    Key("strict", "switch", "", "refuse assumptions, and inputs too rough to trust", False),
    Key("time_unit", "name", "UNIT", "the unit of the lifetimes, such as hours or days"),
    Key("layer", "name", "NAME", "the sheet or layer of the cameras"),
    Key("encoding", "name", "NAME", "the code page of text that is not UTF-8"),
    Key("decimal", "name", "MARK", "the decimal mark, where the file leaves it open"),
)
SCHEDULE = (
    Key("method", "name", "NAME", "optimal (the default), robust or enhancing", "optimal"),
    Key("k", "whole", "K", "barriers awake at once (default 1)", 1),
    Key("breach_free", "switch", "", "also stop an intruder who waits", False),
)
POWER = (
    Key("standby", "value", "SHARE", "of the awake power, drawn asleep, as in 0.02 or 2%"),
    Key("handover", "value", "TIME", "how early a camera wakes, to boot, as in 90s"),
)
DATES = (
    Key("start", "name", "TIME", "when the plan begins, as in 2030-10-01T18:00"),
    Key("time_zone", "name", "NAME", "of all dates, as in Europe/Zurich"),
)
SEASON = (
    Key("until", "name", "TIME", "when the season ends"),
    Key("weather", "path", "FILE", "TMY3, EPW or PVGIS; without it there is no sun"),
    Key("panel_tilt", "number", "DEG", "from level (default 0)"),
    Key("panel_bearing", "number", "DEG", "from north (default: the equator)"),
)
NEW_MODEL = "height=4,fov=60,range=20"
PLACING = (
    Key("new", "name", "FIELD=N,...", f"their model, as in {NEW_MODEL}"),
    Key("spacing", "value", "M", "the least distance from a new camera to any other"),
    Key("spots", "path", "FILE", "points, lines and polygons on which they may stand"),
    Key("spots_crs", "name", "CRS", "their CRS, if they state none (default: the crs)"),
    Key("spots_layer", "name", "NAME", "their layer"),
)
AIMING = (Key("turn", "value", "DEG", "the most to either side, for empty cells (default 180)"),)
INCIDENTS = (
    Key("failures", "value", "RATE", "of each camera, as in 10%/year (default: none)"),
    Key("repair", "value", "TIME", "until it is back, as in 3days (default: never)"),
    Key("loss", "value", "SHARE", "of the agents' messages, as in 20%"),
    Key("delay", "value", "TIME", "of each message, and of news to the planner"),
    Key("heartbeat", "value", "TIME", "how often agents call each other"),
)

TITLES = {
    SITE: "site",
    GROUND: "ground and intruder",
    FILLS: "camera fields, for the cells left empty",
    READING: "reading files",
    SCHEDULE: "schedule",
    POWER: "sleeping and waking",
    DATES: "dates",
    SEASON: "season",
    PLACING: "new cameras",
    AIMING: "aiming",
    INCIDENTS: "what goes wrong in service",
}
NETWORK = SITE, GROUND, FILLS, READING
"""The groups that, with the cameras, make a `Network`."""
KEYS = {key.name: key for group in ((CAMERAS,), *TITLES) for key in group}
