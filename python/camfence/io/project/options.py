"""A value for every key: the caller's, or else the project file's, or else the default."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from types import SimpleNamespace
from typing import Any, Self

from camfence._messages import Within, option, quoted, worded
from camfence.io.cameras.settings import FIELDS
from camfence.io.project.file import ProjectFile, as_toml
from camfence.io.project.keys import KEYS
from camfence.io.project.values import parse_fields
from camfence.io.tables.fields import check_mapping

_WITH = {
    "terrain": ("terrain_crs", "terrain_unit", "resolution"),
    "obstacles": ("obstacle_height", "obstacle_crs", "obstacle_layer", "solid"),
    "weather": ("panel_tilt", "panel_bearing"),
    "spots": ("spots_crs", "spots_layer"),
}
"""The keys that mean nothing without a file."""


class Options(SimpleNamespace):
    """It has an attribute for each key, and any others that its caller needs."""

    project: ProjectFile | None
    given: dict[str, Any]
    """What the caller gave, as it was given."""

    def settle(self, project: ProjectFile | None, names: Iterable[str] = KEYS) -> None:
        """Fills in the keys that are None or absent. Empty text takes back the project's value."""
        self.project = project
        self.given = {n: v for n in names if (v := getattr(self, n, None)) is not None}
        stated = dict(project.values) if project else {}
        for name, value in self.given.items():
            if project and value in ("", [""], []):
                setattr(self, name, None)
                for each in (name, *_WITH.get(name, ())):
                    stated.pop(each, None)
        for name in names:
            if KEYS[name].kind == "pairs":
                with self._in_project([name]):
                    own = _pairs(name, stated.get(name, []))
                setattr(self, name, own | _pairs(name, getattr(self, name, None) or []))
            elif getattr(self, name, None) is None:
                setattr(self, name, stated.get(name, KEYS[name].default))

    def replace(self, **values: object) -> Self:
        return type(self)(**vars(self) | values)

    def need_file(self, key: str) -> None:
        """Refuses the keys that describe a file which is not given."""
        for name in () if getattr(self, key) else _WITH[key]:
            if getattr(self, name) is not KEYS[name].default:
                raise ValueError(f"{option(name)} needs {option(key)}; give that file too")

    def is_the_projects(self, key: str) -> bool:
        return self.project is not None and key in self.project.values and key not in self.given

    @contextmanager
    def worded(self, *, has_flags: bool) -> Iterator[None]:
        """Within it, messages name the project file for the values that are, or would be, its."""
        keys = [key for key in KEYS if self.is_the_projects(key) or not has_flags]
        with self._in_project({*keys, "column"} - self.given.keys()):
            yield

    @contextmanager
    def _in_project(self, keys: Collection[str]) -> Iterator[None]:
        with worded(_InFile(self.project.path, keys) if self.project else Within()):
            yield


class _InFile(Within):
    def __init__(self, path: str, keys: Collection[str]) -> None:
        super().__init__()
        self._path, self._keys = path, keys

    def option(self, keyword: str, value: object) -> str:
        if keyword.split()[0] not in self._keys:
            return super().option(keyword, value)
        text = quoted(value) if isinstance(value, str) else str(value).lower()
        return f"{keyword}{f' = {text}' * (value != '')} in {self._path}"

    def column(self, field: str, column: str) -> str:
        if "column" not in self._keys:
            return super().column(field, column)
        return f"column.{field} = {as_toml(column)} in {self._path}"


def _pairs(key: str, texts: list[str]) -> dict[str, str]:
    """By field."""
    if key == "override":
        return parse_fields(key, ",".join(texts), FIELDS, "tilt=0,vertical_fov=30")
    parts = [text.partition("=") for text in texts]
    for text, equals, _ in parts:
        if not equals:
            raise ValueError(f"{option(key)} {quoted(text)} lacks =; write it as in height=Mast")
    return check_mapping({field.strip(): name.strip() for field, _, name in parts})
