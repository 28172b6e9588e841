"""Pickling and copying under a format version."""

from __future__ import annotations

from typing import Any

import numpy as np

FORMAT_VERSION = 4


class Stored:
    """A base for every public object. Its pickle is the format version and named fields.

    A pickle also names its class by module, so a class that moves must leave its name behind.
    """

    def _state(self) -> dict[str, Any]:
        """The fields to keep. By default, every attribute that is not a cache."""
        kind = type(self)
        return {
            name: value
            for name, value in vars(self).items()
            if not hasattr(getattr(kind, name, None), "attrname")  # a cached_property
        }

    def _restore(self, state: dict[str, Any]) -> None:
        for value in state.values():
            for part in value if isinstance(value, tuple) else (value,):
                if isinstance(part, np.ndarray):
                    part.setflags(write=False)
        vars(self).update(state)

    def __getstate__(self) -> tuple[int, dict[str, Any]]:
        return FORMAT_VERSION, self._state()

    def __setstate__(self, stored: tuple[int, dict[str, Any]]) -> None:
        version, state = stored
        if version > FORMAT_VERSION:
            raise ValueError(
                f"this {type(self).__name__} was pickled in format {version}, and this camfence "
                f"reads up to {FORMAT_VERSION}; upgrade camfence"
            )
        self._restore(state)


class Frozen(Stored):
    """Refuses assignment, since results computed from its fields would go stale."""

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"a {type(self).__name__} cannot change; make a new one")
