"""What was read, as a summary, a map and JSON tell it."""

from __future__ import annotations

import os
from functools import cached_property

from camfence._messages import Caution
from camfence.cli import described
from camfence.cli.wording import flag
from camfence.io.project.file import NAME
from camfence.io.project.reading import DOUBTS, Reading
from camfence.planning.blind import Blind, why_blind
from camfence.verification import cautions


class Inputs(Reading):
    @cached_property
    def blind(self) -> list[Blind]:
        return why_blind(self.network)

    def _cautions(self) -> list[str]:
        return [
            *(described.blind_line(self.network, each) for each in self.blind),
            *cautions.of_network(self.network),
        ]

    def _origin(self) -> list[str]:
        """Which project was read, or was at hand and was not."""
        options = self.options
        if options.project is None:
            why = f"since the command names its own site; --project {NAME} would use it"
            return [f"{NAME} is not used, {why}"] * os.path.exists(NAME)
        line = f"Project: {options.project.path}"
        line += f", with the cameras of {options.cameras}" * bool(options.cameras)
        typed = ((name, "no_" * (v is False)) for name, v in options.given.items())
        flags = [flag(no + name) for name, no in typed if name != "cameras"]
        return [line + f", and the flag{'s' * (len(flags) > 1)} {', '.join(flags)}" * bool(flags)]

    def lines(self) -> list[str]:
        return [*self._origin(), *self.own_lines()]

    def own_lines(self) -> list[str]:
        return [*described.describe(self.network), *self._cautions(), *self.notes]

    def warnings(self) -> list[str]:
        """The lines that whoever gets only a map must see too."""
        return [*self._cautions(), *(note for note in self.notes if isinstance(note, Caution))]

    def facts(self, *more: str) -> dict[str, object]:
        """`more` are the command's own cautions."""
        ids = self.network.cameras.id if self.blind else ()
        notes = [*self._origin(), *self.notes, *self._cautions(), *more]
        return {
            "time_unit": self.time_unit,
            "camera_count": len(self.network.cameras),
            "blind_count": len(self.network.blind),
            "skipped_count": self.skipped,
            "blind": [
                {"cause": cause, "count": len(rows), "example": ids[rows[0]]}
                for cause, rows in self.blind
            ],
            "notes": notes,
            "assumptions": [note for note in notes if isinstance(note, DOUBTS)],
            "coordinates": "longitude, latitude" if self.network.site.crs else "x, y",
            **described.obstacle_counts(self.network),
            **described.largest_errors(self.network),
        }
