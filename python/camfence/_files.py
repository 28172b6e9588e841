"""Writing a file whole or not at all."""

from __future__ import annotations

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


@contextmanager
def atomic_path(path: str | os.PathLike[str], *, is_new: bool = False) -> Iterator[Path]:
    """A scratch path with the same suffix, which replaces `path` if the block succeeds.

    If it `is_new`, a file that is there by then is an error.
    """
    given = Path(path)
    if given.is_dir():
        raise ValueError(f"{given} is a folder; give a file name")
    if given.exists() and not given.is_file() and not is_new:
        yield given  # a pipe or a device cannot be replaced
        return
    final = given.resolve()
    if not final.parent.is_dir():
        raise ValueError(f"{given}: the folder {given.parent} does not exist; create it first")
    scratch = final.with_name(f".camfence-{os.urandom(6).hex()}{given.suffix}")
    try:
        yield scratch
        if is_new:
            given.touch(exist_ok=False)
        if final.exists():
            shutil.copymode(final, scratch)
        scratch.replace(final)
    except OSError as error:
        if error.filename is None and not error.strerror:
            raise OSError(f"{given}: {error}") from error
        if error.filename in (None, str(scratch)):  # a full disk names no file
            error.filename = str(given)
        raise
    finally:
        scratch.unlink(missing_ok=True)
