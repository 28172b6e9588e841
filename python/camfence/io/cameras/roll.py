"""Which rows are working cameras, and whether any camera is listed twice."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from camfence._arrays import Floats, Mask
from camfence._messages import Assumption, column_option, counted, listed, quoted
from camfence.io.tables import cells
from camfence.io.tables.columns import Columns, name_of
from camfence.io.tables.headers import key, words
from camfence.io.tables.units import vocabulary

_YES = vocabulary("yes y true t 1 x ja oui si sim")
_NO = vocabulary("no n false f 0 nein non nao nee")
_ON = vocabulary(
    "active on ok okay good working works operational operating online live installed deployed "
    "enabled functional functioning running existing inservice inuse up aktiv inbetrieb actif "
    "enservice activo activa ativo ativa operativo operativa attivo attiva actief outdoor"
)
_OFF = vocabulary(
    "inactive off offline removed stolen broken dead lost missing destroyed damaged vandalised "
    "vandalized faulty failed defective malfunction malfunctioning disabled deactivated retired "
    "decommissioned dismantled uninstalled retrieved pulled disused abandoned deleted down dummy "
    "fake planned proposed cancelled canceled spare storage repair maintenance inoperative "
    "inoperable unplugged disconnected indoor indoors inaktiv defekt abgebaut entfernt gestohlen "
    "demontiert geplant deaktiviert inactif panne hs vole volee retire retiree depose deposee "
    "supprime inactivo inactiva retirado retirada robado robada averiado averiada baja inativo "
    "inativa inattivo inattiva guasto guasta rimosso rimossa defect verwijderd"
)
_ON_COLUMNS = vocabulary(
    "active working operational enabled functional functioning inservice inuse installed deployed "
    "aktiv inbetrieb actif enservice activo activa ativo attivo actief outdoor"
)
_OFF_COLUMNS = vocabulary(
    "inactive removed stolen broken dead lost destroyed damaged faulty defective disabled retired "
    "deactivated decommissioned dismantled disused deleted dummy planned proposed indoor indoors "
    "outofservice outoforder inaktiv defekt abgebaut entfernt gestohlen retirado retirada"
)
"""Names of yes-or-no columns."""
_NOT = vocabulary("not non no out nicht ausser hors fuera fuori buiten")
_SERVICE = _ON | vocabulary("service order use betrieb servicio servizio gebruik")
_STATUS = vocabulary("status statut estatus betriebsstatus")
_MAYBE_STATUS = vocabulary("state condition zustand etat estado stato situacao toestand lifecycle")
_REMARKS = vocabulary("note notes comment comments remark remarks bemerkung bemerkungen")
_GONE = re.compile(
    r"stolen|decommissioned|not working|out of (?:order|service)|gestohlen|defekt|"
    r"^(?:camera )?(?:removed|broken)"
)
_FILLER = vocabulary("camera cam kamera device unit is current currently deployment station asset")
_SETTINGS = vocabulary("surveillance location placement environment indooroutdoor setting")
_PAST = vocabulary(
    "removed disused abandoned demolished destroyed razed was proposed planned construction"
)
_DEVICE = re.compile(
    r"(?:camera|cam|kamera|device|unit|sensor|equipment)(id|no|nr|number|code|name|)|"
    r"(?:camera|cam|device)?(serial(?:no|number)?|seriennummer|sn)"
)
_PERIOD = re.compile(
    r"deploy|start|date|datum|fecha|begin|session|season|visit|year|^from$|^setup$"
)


def working(columns: Columns) -> Mask:
    """The rows to read. Each kind of row that is left out gets a note."""
    table, keep = columns.table, np.ones(len(columns.table), dtype=bool)
    said = []
    for rows, why, is_plain in (*_switched_off(columns), *_marked(columns)):
        if rows := [at for at in rows if keep[at]]:
            keep[rows] = False
            note = f"Left out {counted(len(rows), table.noun)}, such as {columns.where(rows[0])}"
            note = note.replace(", such as", ",") if len(rows) == 1 else note
            said.append(f"{note}: {why}" if is_plain else Assumption(f"{note}: {why}"))
    if not keep.any():
        raise ValueError("\n  ".join([f"{table.source} holds no working camera:", *said]))
    table.notes += said
    table.marked = []
    return keep


def _switched_off(columns: Columns) -> Iterator[tuple[Sequence[int], str, bool]]:
    table = columns.table
    yield table.hidden, "hidden in the sheet; show or delete hidden rows", False
    if not (marked := table.marked):
        return
    first = table.columns[0]
    if "id" in columns.found and columns.found["id"].at == 0:
        if len(marked) == len(table):
            return
        numbered = all(re.fullmatch(r"# ?\d+", first[at]) for at in marked)
        if not table.separator or (numbered and not any(str(c).isdigit() for c in first)):
            columns.assume(
                f"An id that starts with #, as in {columns.where(marked[0])}, is read as a "
                "camera's; delete its row if it is switched off"
            )
            return
    yield marked, "# or // switches a row off; if it belongs to the id, put ' before it", False


def _state(text: str) -> bool | None:
    """Whether a status means a working camera, if that is plain."""
    said = words(text)
    if _OFF.intersection(said) and not _NOT.intersection(said):
        return False
    if _NOT.intersection(said) and _SERVICE.intersection(said):
        return False
    if key(text) in _ON or text in _YES - {"1", "x"}:
        return True
    return False if text in _NO - {"0"} else None


def _texts(column: Sequence[Any]) -> list[str]:
    return [name_of(cell).lower() for cell in column]


def _marked(columns: Columns) -> Iterator[tuple[Sequence[int], str, bool]]:
    """Rows that a status, a yes-or-no column or an OpenStreetMap tag rules out."""
    table, chosen = columns.table, columns.found.get("status")
    if columns.mapping.get("status") == "":
        return
    keys = [key(name) for name in table.header]
    for at in [chosen.at] if chosen else columns.unused():
        name, said = table.header[at], words(table.header[at])
        core = [word for word in said if word not in _FILLER]
        stem = "".join(core)
        is_status = stem in _STATUS or (
            len(core) == 2 and core[0] in _ON_COLUMNS and core[1] in _STATUS
        )
        is_tag = (
            len(said) > 1 and said[0] in _PAST and "".join(said[1:]) in ("manmade", "surveillance")
        )
        may_tell = bool((_REMARKS | _STATUS | _MAYBE_STATUS | _OFF_COLUMNS).intersection(said))
        kinds = _SETTINGS | _ON_COLUMNS | _OFF_COLUMNS | {"surveillancetype"}
        if not (chosen or is_status or is_tag or may_tell or stem in kinds):
            continue
        texts = _texts(table.columns[at])
        values, unsure = set(texts) - cells.EMPTY, set[str]()
        if is_tag:
            off = values
            if "manmade" in keys:  # a live tag beside an old one is a replaced camera
                live = _texts(table.columns[keys.index("manmade")])
                texts = ["" if b == "surveillance" else a for a, b in zip(texts, live, strict=True)]
        elif stem == "surveillancetype":
            off = {v for v in values if re.search("guard|gunshot", v) and "camera" not in v}
        elif stem in _SETTINGS and not chosen:
            off = values & {"indoor", "indoors", "inside", "interior"}
        elif stem in _OFF_COLUMNS:
            off = values & (_YES | _OFF)
            unsure = values - off - _NO
        elif chosen or is_status or stem in _ON_COLUMNS | _MAYBE_STATUS:
            off = {v for v in values if _state(v) is False or (stem in _ON_COLUMNS and v in _NO)}
            unsure = {
                v for v in values - off if not (_state(v) or (stem in _ON_COLUMNS and v in _YES))
            }
            if stem in _MAYBE_STATUS and unsure == values and not chosen:
                continue  # such as the states of a country
        elif _REMARKS.intersection(said):
            off, unsure = set(), {v for v in values if _GONE.search(v)}
        else:
            off = set()
            unsure = {
                v for v in values if _state(v) is False or _OFF_COLUMNS.intersection(said)
            } - _NO
        if off or unsure or is_status or stem in _ON_COLUMNS | _OFF_COLUMNS:
            columns.consulted.add(at)
        ignore = column_option("status", "")
        if unsure:
            columns.assume(
                f"Cameras whose {quoted(name)} is {listed(sorted(unsure), 4)} are taken as "
                f"working; delete those that are not, or confirm with {ignore}"
            )
        rows = [row for row, text in enumerate(texts) if text in off]
        yield rows, f"{quoted(name)} is {listed(sorted(off), 4)}; {ignore} keeps them", True


def check_repeats(columns: Columns, points: Floats, headings: Floats) -> None:
    """A table of deployments lists a camera once for each, but it has one battery and place."""
    table, chosen = columns.table, columns.found.get("device")
    if columns.mapping.get("device") == "":
        return
    keys = [key(name) for name in table.header]
    periods = [table.columns[at] for at, name in enumerate(keys) if _PERIOD.search(name)]
    cure = f"keep one row for each camera, or count them all with {column_option('device', '')}"
    devices = [at for at in columns.unused() if _DEVICE.fullmatch(keys[at])]
    for at in [chosen.at] if chosen else devices:
        names = [name_of(cell) for cell in table.columns[at]]
        groups = _repeats(
            [None if name.lower() in cells.EMPTY else name for name in names], columns
        )
        if not groups:
            continue
        in_turn = [rows for rows in groups if any(_differ(p, rows) for p in periods)]
        rows = (in_turn or groups)[0]
        what = (
            f"camera {quoted(names[rows[0]])} is listed {len(rows):,} times in the column "
            f"{quoted(table.header[at])} ({table.noun}s "
            f"{', '.join(str(table.numbers[row]) for row in rows[:8])})"
        )
        may_be_model = keys[at] in (
            "camera",
            "cam",
            "kamera",
            "device",
            "unit",
            "sensor",
            "equipment",
        )
        if chosen or (in_turn and not may_be_model):
            raise ValueError(f"{table.source}: {what}, once for each deployment; {cure}")
        columns.assume(f"Each {table.noun} counts as a camera, but {what}; {cure}")
        return
    if periods and not devices and not chosen:
        poses = np.column_stack([points, np.nan_to_num(headings)]).tolist()
        for rows in _repeats(list(map(tuple, poses)), columns):
            if any(_differ(period, rows) for period in periods):
                columns.assume(
                    f"{counted(len(rows), table.noun)} from {columns.where(rows[0])} on have one "
                    f"place and heading, and may be deployments of one camera; {cure}"
                )
                return


def _differ(column: Sequence[Any], rows: list[int]) -> bool:
    return len({str(column[row]) for row in rows}) == len(rows)


def _repeats(names: Sequence[Any], columns: Columns) -> list[list[int]]:
    groups: dict[Any, list[int]] = {}
    for at, name in enumerate(names):
        if name is not None and at not in columns.faults:
            groups.setdefault(name, []).append(at)
    return [rows for rows in groups.values() if len(rows) > 1]
