"""A season, as a saved schedule holds it."""

from __future__ import annotations

from datetime import datetime
from typing import Any

from camfence.model.season import Season

_KEYS = {"step", "night", "sun"}


def record_of(season: Season) -> dict[str, Any]:
    return {
        "step": season.step,
        "start": season.start and season.start.isoformat(),
        "time_unit": season.time_unit,
        "night": season.night.astype(int).tolist(),
        "sun": [share or 0 for share in season.sun.tolist()],
    }


def season_in(name: str, record: Any) -> Season | None:
    """`name` is the file's."""
    if record is None:
        return None
    cure = "give the season as it was saved"
    if not isinstance(record, dict) or record.keys() - {"start", "time_unit"} != _KEYS:
        raise ValueError(f'{name}: season needs "step", "night" and "sun", and no others; {cure}')
    for key, row in (
        ("step", [record["step"]]),
        ("night", record["night"]),
        ("sun", record["sun"]),
    ):
        if not isinstance(row, list) or not set(map(type, row)) <= {int, float, bool}:
            raise ValueError(f"{name}: season.{key} does not hold numbers; {cure}")
    try:
        start = None if record.get("start") is None else datetime.fromisoformat(record["start"])
        sky = record["step"], record["night"], record["sun"]
        return Season(*sky, start=start, time_unit=record.get("time_unit"))
    except (ValueError, TypeError, OverflowError) as error:
        raise ValueError(f"{name}: in its season, {error}") from None
