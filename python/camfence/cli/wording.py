"""How the library's messages name options and places to somebody at the command line."""

from __future__ import annotations

import numpy as np

from camfence._messages import Wording
from camfence.cli.text import places
from camfence.model.sites import Site


class Flags(Wording):
    def option(self, keyword: str, value: object) -> str:
        name, *rest = keyword.split()  # as in "new height"
        return " ".join([flag(name), *rest, "" if value is True else str(value)]).strip()

    def column(self, field: str, column: str) -> str:
        return f'--column "{field}={column}"' if " " in column else f"--column {field}={column}"

    def place(self, site: Site, x: float, y: float) -> str:
        """On the map, since the site's frame may be one that the user never saw."""
        return places(site, np.array([[x, y]]))[0]


def flag(key: str) -> str:
    return f"--{key.replace('_', '-')}"
