"""`--workers` and `--dask`: where many runs are made."""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from camfence._arrays import whole
from camfence._host import need
from camfence.cli.progress import Display
from camfence.io.project.options import Options

_CONNECT_SECONDS = 10


def add_cluster(parser: argparse.ArgumentParser) -> None:
    where = parser.add_mutually_exclusive_group().add_argument
    where("--workers", type=int, metavar="N", help="processes (default: one for each core)")
    where("--dask", metavar="ADDRESS", help="run on the Dask cluster with this scheduler")


@contextmanager
def cluster(args: Options, display: Display) -> Iterator[Any]:
    """A Dask client, or None for local processes."""
    if args.workers is not None:
        whole("--workers", args.workers, 1)
    if (address := args.dask) is None:
        yield None
        return
    distributed = need("distributed", "dask", "--dask")
    display("connecting to Dask")
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ValueError(
            f"--dask {address}: no scheduler answers ({error}); "
            "give the address that `dask scheduler` prints"
        ) from None
    with client:
        display("waiting for a Dask worker")
        client.wait_for_workers(1)
        yield client
