"""Silencing another package's warnings on one thread."""

from __future__ import annotations

import re
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any


class _ThisThread(threading.local):
    """Stands in a filter in place of a pattern. It matches only on the thread that sets `match`."""

    match: Any = re.compile("(?!)").match


@contextmanager
def ignoring(category: type[Warning] = Warning) -> Iterator[None]:
    """Other threads keep their warnings, and the host's filters end as they were.

    `warnings.catch_warnings` saves and restores the filters of the whole process, so two threads
    in it at once can leave one's filter in place for good.
    """
    pattern, filters = _ThisThread(), warnings.filters
    pattern.match = re.compile("").match
    assert isinstance(filters, list)
    entry = "ignore", pattern, category, None, 0
    filters.insert(0, entry)
    try:
        yield
    finally:
        del pattern.match  # the host may have copied the filters meanwhile
        if entry in filters:
            filters.remove(entry)
