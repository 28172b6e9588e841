"""How the library's messages name options and places to somebody at the command line."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import AbstractContextManager
from dataclasses import dataclass

import numpy as np

from camfence._messages import Wording, worded
from camfence.cli.text import places
from camfence.model.sites import Site


@dataclass(frozen=True)
class _Flags(Wording):
    renamed: Mapping[str, str]

    def option(self, keyword: str, value: object) -> str:
        flag = self.renamed.get(keyword, "--" + keyword.replace("_", "-"))
        return f"{flag} {'' if value is True else value}".strip()

    def column(self, field: str, column: str) -> str:
        return f'--column "{field}={column}"' if " " in column else f"--column {field}={column}"

    def place(self, site: Site, x: float, y: float) -> str:
        """On the map, since the site's frame may be one that the user never saw."""
        return places(site, np.array([[x, y]]))[0]


def flags(**renamed: str) -> AbstractContextManager[None]:
    """Within the block, a keyword is spelled as a flag of its own name, or as `renamed` has it."""
    return worded(_Flags(renamed))
