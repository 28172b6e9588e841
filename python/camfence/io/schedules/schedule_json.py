"""The schedule's own format, "camfence-schedule"."""

from __future__ import annotations

import json
import math
import os
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import Any, TextIO

import numpy as np

from camfence._messages import Caution, RiskyAssumption, quoted
from camfence._tolerances import SAVED_WITHIN
from camfence.coverage.graph import Graph
from camfence.coverage.network import Network
from camfence.io.schedules import conditions
from camfence.io.schedules.season_record import record_of, season_in, start_in, start_record
from camfence.io.source import FilePath, decode, parse_json, read_bytes
from camfence.io.tables.units import TIMES
from camfence.model.power import Power
from camfence.model.season import Season
from camfence.model.shifts import Shifts
from camfence.model.sites import direction
from camfence.scheduling.plan import Schedule
from camfence.scheduling.resumption import Outage, Resumption

FORMAT, VERSION = "camfence-schedule", 4
DIRECTIONS = ("left-to-right", "right-to-left", "inward", "outward")
_SINCE_4 = {"speed", "season", "night_range", "night_power"}
_NEWS = {"failed", "repaired", "remaining", "outage"}
_KINDS = {
    "method": (str, "a name"),
    "k": (int, "a whole number"),
    "breach_free": (bool, "true or false"),
    "time_unit": (str, "a unit's name"),
    "bottleneck": (list, "a list of ids"),
    "resumptions": (list, "a list"),
    "fallbacks": (list, "a list"),
}


def camera_ids(network: Network | Graph) -> Any:
    """Each camera's name, as an array of str."""
    if isinstance(network, Network):
        return network.cameras.id
    if not isinstance(network, Graph):
        raise ValueError(f"network is a {type(network).__name__}; give a Network or a Graph")
    labels = network.labels
    names = [str(name) for name in (range(len(network.lifetimes)) if labels is None else labels)]
    if len(set(names)) < len(names):
        raise ValueError("two of the graph's labels are the same as text; give each its own")
    return np.array(names, dtype=object)


def finite(value: float) -> float | None:
    return None if math.isinf(value) else value


def outage_record(outage: Outage) -> dict[str, object]:
    return outage._asdict() | {"end": finite(outage.end)}


def dump(
    file: TextIO, network: Network | Graph, plan: Schedule, start: datetime | None, **extra: object
) -> None:
    """A key to a line, then a shift to a line."""
    ids = camera_ids(network)
    planned = conditions.conditions(network, plan) if isinstance(network, Network) else {}
    planned |= {name: cost for name, cost in plan._power._asdict().items() if cost}
    if plan.resumptions:
        planned["resumptions"] = [
            {
                "at": each.at,
                "failed": [ids[camera] for camera in each.failed],
                **(
                    {"repaired": [ids[camera] for camera in each.repaired]} if each.repaired else {}
                ),
                "remaining": {ids[camera]: finite(left) for camera, left in each.remaining.items()},
                **({"outage": each.outage._asdict()} if each.outage else {}),
            }
            for each in plan.resumptions
        ]
    if plan._fallbacks:
        planned["fallbacks"] = list(map(outage_record, plan._fallbacks))
    if plan.season:
        planned["season"] = record_of(plan.season)
    # A file has the lowest version that holds it, so that older releases can read what they may.
    has_fallen = plan._fallbacks or any(each.repaired for each in plan.resumptions)
    head = {
        "format": FORMAT,
        "version": 4 if _SINCE_4 & planned.keys() else 3 if has_fallen else 2 if planned else 1,
        "method": plan.method,
        "k": plan.k,
        "lifetime": finite(plan.lifetime),
        "upper_bound": finite(plan.upper_bound),
        "breach_free": plan.breach_free,
        "direction": direction(network.site) if isinstance(network, Network) else None,
        "resolution": network.resolution if isinstance(network, Network) else None,
        **planned,
        "shift_count": len(plan.shifts),
        "wake_ups": plan.wake_ups,
        "bottleneck": ids[plan.bottleneck].tolist(),
        **(start_record(start) if start else {}),
        **extra,
    }
    lines = (f' "{key}": {json.dumps(value, allow_nan=False)},\n' for key, value in head.items())
    file.write("{\n" + "".join(lines) + ' "shifts": [')
    for at, shift in enumerate(plan.shifts):
        barriers = [ids[barrier].tolist() for barrier in shift.barriers]
        entry = {"start": shift.start, "duration": finite(shift.duration), "barriers": barriers}
        file.write(f"{',' if at else ''}\n  {json.dumps(entry, allow_nan=False)}")
    file.write("\n ]\n}\n")


@dataclass(frozen=True)
class ScheduleFile:
    """A schedule as saved, before its ids are matched to cameras."""

    name: str
    document: dict[str, Any]

    @classmethod
    def open(cls, path: FilePath) -> ScheduleFile:
        name = os.fspath(path)
        text = decode(name, read_bytes(path)).text
        document = parse_json(name, text) if text.lstrip().startswith("{") else {}
        if document.get("format") != FORMAT:
            raise ValueError(
                f'{name} is not a schedule: it lacks "format": "{FORMAT}"; '
                "give the .json file that was saved with the plan"
            )
        if document.get("version") not in (
            *range(1, VERSION + 1),
            *map(str, range(1, VERSION + 1)),
        ):
            raise ValueError(
                f"{name} is of version {quoted(document.get('version'))}, and this camfence reads "
                f"versions 1 to {VERSION}; upgrade camfence, or correct the version"
            )
        saved = cls(name, document)
        if isinstance(k := document.get("k"), float) and k.is_integer():
            document["k"] = int(k)
        for key, (kind, wanted) in _KINDS.items():
            if document.get(key) is not None and type(document[key]) is not kind:
                raise saved._bad(key, document[key], wanted)
        if not isinstance(document.get("shifts"), list):
            raise saved._bad("shifts", document.get("shifts"), "a list")
        if document.get("direction") not in (None, *DIRECTIONS):
            raise saved._bad("direction", document["direction"], f"one of {', '.join(DIRECTIONS)}")
        for key in ("lifetime", "upper_bound", "resolution"):
            saved._number(key, document.get(key))
        for key, limit, wanted in (
            ("standby", 1, "a share from 0 to below 1"),
            ("handover", 1e308, "a time, 0 or more"),
        ):
            if type(cost := document.get(key, 0)) not in (int, float) or not 0 <= cost < limit:
                raise saved._bad(key, cost, wanted)
        for key, wanted in conditions.malformed(document):
            raise saved._bad(key, document[key], wanted)
        if unit := document.get("time_unit"):
            if unit.lower() not in TIMES:
                raise saved._bad("time_unit", unit, 'a unit of time, such as "hours"')
            document["time_unit"] = TIMES[unit.lower()]
            if saved.season and saved.season.time_unit not in (None, document["time_unit"]):
                raise saved._bad("time_unit", unit, f"its season's, {saved.season.time_unit}")
        return saved

    @cached_property
    def season(self) -> Season | None:
        return season_in(self.name, self.document.get("season"))

    @cached_property
    def start(self) -> datetime | None:
        """When the plan begins, if it was saved with a date."""
        try:
            return start_in(self.document) or (self.season.start if self.season else None)
        except (ValueError, TypeError):
            stated = " ".join(str(self.document.get(key, "")) for key in ("start", "time_zone"))
            wanted = "a date as in 2030-06-01T18:00, and any time_zone as in Europe/Zurich"
            raise self._bad("start", stated.strip(), wanted) from None

    def schedule(self, network: Network | Graph) -> Schedule:
        """A claim to be breach-free is kept only for the direction that it was made for."""
        document = self.document
        index = {name: at for at, name in enumerate(camera_ids(network).tolist())}
        # Some systems store an accented letter as two characters, and some as one.
        for name in [name for name in index if not name.isascii()]:
            for form in ("NFC", "NFD"):
                index.setdefault(unicodedata.normalize(form, name), index[name])
        shifts = []
        for at, shift in enumerate(document["shifts"]):
            where = f"shifts[{at}]"
            barriers = shift.get("barriers") if isinstance(shift, dict) else None
            if not isinstance(barriers, list) or "duration" not in shift:
                raise self._bad(where, shift, 'a "duration" and a list of "barriers"')
            self._number(f"{where}.start", shift.get("start"))
            cameras = [self._indices(f"{where}.barriers", each, index) for each in barriers]
            shifts.append((self._number(f"{where}.duration", shift["duration"]), cameras))
        try:
            given = Shifts.checked(shifts) or Shifts.none(max(document.get("k") or 1, 1))
        except ValueError as error:
            raise ValueError(f"{self.name}: {error}") from None
        guarded = direction(network.site) if isinstance(network, Network) else None
        if guarded is not None:
            fitting = DIRECTIONS[:2] if guarded in DIRECTIONS[:2] else DIRECTIONS[2:]
            if document.get("direction") not in (None, *fitting):
                wanted = f"the site that it was planned for, or {' or '.join(fitting)} for this one"
                raise self._bad("direction", document["direction"], wanted)
        return Schedule._of(
            given,
            method=document.get("method") or "given",
            upper_bound=self._number("upper_bound", document.get("upper_bound")),
            bottleneck=self._indices("bottleneck", document.get("bottleneck") or [], index),
            breach_free=bool(document.get("breach_free"))
            and document.get("direction") in (None, guarded),
            power=Power.checked(document.get("standby", 0), document.get("handover", 0)),
            season=self.season,
            resumptions=tuple(self._resumptions(index, sum(given.durations.tolist()))),
            fallbacks=tuple(self._fallbacks()),
        )

    def _resumptions(self, index: dict[str, int], lifetime: float) -> Iterator[Resumption]:
        earliest, down = 0.0, set[int]()
        for nth, saved in enumerate(self.document.get("resumptions") or []):
            where = f"resumptions[{nth}]"
            if not isinstance(saved, dict) or saved.keys() - _NEWS != {"at"}:
                raise self._bad(where, saved, 'an "at", with "failed" and "remaining" or without')
            at = self._number(f"{where}.at", saved["at"])
            if not earliest <= at <= min(lifetime * (1 + SAVED_WITHIN), 1e308):
                wanted = f"a time from {earliest:.12g} to the schedule's end, {lifetime:.12g}"
                raise self._bad(f"{where}.at", saved["at"], wanted)
            failed, left = saved.get("failed", []), saved.get("remaining", {})
            for key in ("failed", "repaired"):
                if not isinstance(saved.get(key, []), list):
                    raise self._bad(f"{where}.{key}", saved[key], "a list of ids")
            if not isinstance(left, dict):
                raise self._bad(f"{where}.remaining", left, 'batteries by id, as in {"a": 12.5}')
            measured = self._indices(f"{where}.remaining", list(left), index).tolist()
            charges = [self._number(f"{where}.remaining[{quoted(c)}]", left[c]) for c in left]
            lost = self._indices(f"{where}.failed", failed, index).tolist()
            back = self._indices(f"{where}.repaired", saved.get("repaired", []), index).tolist()
            if not down.difference(lost).issuperset(back):
                raise self._bad(
                    f"{where}.repaired", saved["repaired"], "cameras that failed earlier"
                )
            down = down.union(lost).difference(back)
            yield Resumption(
                earliest := at,
                tuple(lost),
                dict(zip(measured, charges, strict=True)),
                self._outage(f"{where}.outage", saved.get("outage")),
                tuple(back),
            )

    def _fallbacks(self) -> Iterator[Outage]:
        for nth, saved in enumerate(self.document.get("fallbacks") or []):
            where = f"fallbacks[{nth}]"
            is_endless = isinstance(saved, dict) and saved.get("end", 0) is None
            outage = self._outage(where, saved | {"end": 0} if is_endless else saved or {})
            assert outage is not None
            outage = outage._replace(end=math.inf) if is_endless else outage
            if outage.end < outage.start:
                raise self._bad(where, saved, 'an "end" that is not before its "start"')
            yield outage

    def _outage(self, where: str, saved: Any) -> Outage | None:
        if saved is None:
            return None
        if (
            not isinstance(saved, dict)
            or saved.keys() != set(Outage._fields)
            or None in saved.values()
        ):
            raise self._bad(where, saved, 'a "start", an "end" and a count of "barriers"')
        if type(count := saved["barriers"]) is not int or not 0 <= count < (
            self.document.get("k") or 1
        ):
            raise self._bad(f"{where}.barriers", count, "a whole number from 0 to below k")
        start, end = (self._number(f"{where}.{key}", saved[key]) for key in ("start", "end"))
        return Outage(start, end, count)

    def check_conditions(
        self, network: Network | Graph, plan: Schedule, *, any_errors: bool = False
    ) -> list[str]:
        """Refuses a network without the plan's errors, obstacles or speed. Returns cautions."""
        if not isinstance(network, Network):
            return []
        stated = self.document
        cautions: list[str] = [*conditions.other_obstacles(self.name, stated, network)]
        if (planned := stated.get("resolution")) and planned < (network.resolution or math.inf):
            ground = f"sampled every {network.resolution:g} m" if network.resolution else "flat"
            cautions.append(
                RiskyAssumption(
                    f"{self.name} was planned on terrain at {planned:g} m, and the ground "
                    f"here is {ground}; a check may miss gaps"
                )
            )
        cautions += conditions.taken_on_trust(self.name, network, plan)
        if stated.get("breach_free") and not plan.breach_free:
            cautions.append(f"{self.name} claims to be breach-free only for the other direction")
        for lack, cure in conditions.smaller_allowances(self.document, network, plan):
            if not any_errors:
                raise ValueError(f"{self.name} {lack}; {cure}")
            cautions.append(Caution(f"{self.name} {lack}"))
        return cautions

    def contradictions(self, plan: Schedule) -> dict[str, str]:
        """What the file states that its own shifts do not bear out, by its key in the file."""
        document, found = self.document, {}
        if document.get("k") not in (None, plan.k):
            found["k"] = f"it states k = {document['k']}, but its shifts hold {plan.k} each"
        if "lifetime" in document:
            stated = self._number("lifetime", document["lifetime"])
            if not math.isclose(stated, plan.lifetime, rel_tol=SAVED_WITHIN):
                found["lifetime"] = (
                    f"it states lifetime {stated:.12g}, but its shifts last {plan.lifetime:.12g}"
                )
        if (bound := self._number("upper_bound", document.get("upper_bound"))) < plan.lifetime * (
            1 - SAVED_WITHIN
        ):
            found["upper_bound"] = (
                f"it states upper_bound {bound:.12g}, but its shifts last {plan.lifetime:.12g}"
            )
        for at, (saved, shift) in enumerate(zip(document["shifts"], plan.shifts, strict=True)):
            start = saved.get("start")
            if start is not None and not math.isclose(start, shift.start, rel_tol=SAVED_WITHIN):
                found["shifts"] = (
                    f"shifts[{at}] starts at {start:.12g}, but those before it end at "
                    f"{shift.start:.12g}"
                )
                break
        return found

    def _bad(self, where: str, value: object, wanted: str) -> ValueError:
        return ValueError(f"{self.name}: {where} is {quoted(value)}; give {wanted}")

    def _number(self, where: str, value: Any) -> float:
        """null is endless."""
        if value is None:
            return math.inf
        if type(value) not in (int, float) or not 0 <= value < 1e308:
            raise self._bad(where, value, "a number, 0 or more")
        return float(value)

    def _indices(self, where: str, names: Any, index: dict[str, int]) -> Any:
        if not isinstance(names, list) or not set(map(type, names)) <= {str, int}:
            raise self._bad(where, names, 'lists of ids, as in [["a", "b"]]')
        try:
            return np.array([index[str(name)] for name in names], dtype=np.int32)
        except KeyError as error:
            raise ValueError(
                f"{self.name}: {where} names {quoted(error.args[0])}, which is no camera's id; "
                "give the cameras that the plan was made for"
            ) from None
