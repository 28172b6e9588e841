"""A season and a start, as a saved schedule holds them."""

from __future__ import annotations

from datetime import datetime
from typing import Any

from camfence.io import dates
from camfence.model.season import Season

_KEYS = {"step", "night", "sun"}


def start_record(start: datetime | None) -> dict[str, str | None]:
    """An offset alone would not say when summer time begins."""
    zone = dates.zone_name(start)
    return {"start": start.isoformat() if start else None, **({"time_zone": zone} if zone else {})}


def start_in(record: dict[str, Any]) -> datetime | None:
    if record.get("start") is None:
        return None
    start, zone = datetime.fromisoformat(record["start"]), record.get("time_zone")
    return start if zone is None else dates.moment("start", start, dates.time_zone(str(zone)))


def record_of(season: Season) -> dict[str, Any]:
    return {
        "step": season.step,
        **start_record(season.start),
        "time_unit": season.time_unit,
        "night": season.night.astype(int).tolist(),
        "sun": [share or 0 for share in season.sun.tolist()],
    }


def season_in(name: str, record: Any) -> Season | None:
    """`name` is the file's."""
    if record is None:
        return None
    cure = "give the season as it was saved"
    if not isinstance(record, dict) or record.keys() - {"start", "time_zone", "time_unit"} != _KEYS:
        raise ValueError(f'{name}: season needs "step", "night" and "sun", and no others; {cure}')
    for key, row in (
        ("step", [record["step"]]),
        ("night", record["night"]),
        ("sun", record["sun"]),
    ):
        if not isinstance(row, list) or not set(map(type, row)) <= {int, float, bool}:
            raise ValueError(f"{name}: season.{key} does not hold numbers; {cure}")
    try:
        sky = record["step"], record["night"], record["sun"]
        return Season(*sky, start=start_in(record), time_unit=record.get("time_unit"))
    except (ValueError, TypeError, OverflowError) as error:
        raise ValueError(f"{name}: in its season, {error}") from None
