"""Why there is no schedule, where, and what would cure it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from camfence._arrays import Floats
from camfence._host import Progress
from camfence._messages import counted, listed
from camfence.cli.text import places
from camfence.coverage.network import Network
from camfence.model.cameras import ERRORS
from camfence.model.polylines import length
from camfence.planning.blind import CAUSES, Blind
from camfence.scheduling.plan import Schedule
from camfence.scheduling.solve import max_lifetime


@dataclass(frozen=True)
class Failure:
    network: Network
    plan: Schedule
    route: Floats | None
    is_slight: bool
    errors: tuple[float, float] | None
    """The survey errors that would leave enough barriers."""
    speed: float | None
    """The speed that would."""
    blind: list[Blind]
    aim: str | None
    """The `aim` to try, if some camera can turn."""
    place: str
    """The `place` that would add what is missing."""

    @classmethod
    def of(
        cls,
        network: Network,
        plan: Schedule,
        blind: list[Blind],
        aim: str | None,
        place: str,
        progress: Progress,
    ) -> Failure:
        from camfence.planning.gaps import open_route
        from camfence.planning.survey import tolerable_errors, tolerable_speed

        is_closed = plan.upper_bound or (plan.handover and max_lifetime(network, plan.k))
        errors = None if is_closed else tolerable_errors(network, plan.k, progress)
        speed = None if is_closed else tolerable_speed(network, plan.k, progress)
        return cls(network, plan, *open_route(network, progress), errors, speed, blind, aim, place)

    def facts(self) -> dict[str, object]:
        facts: dict[str, object] = {} if self.speed is None else {"tolerable_speed": self.speed}
        if self.errors is not None:
            facts["tolerable_errors"] = dict(zip(ERRORS, self.errors, strict=True))
        return facts

    def lines(self) -> Iterator[str]:
        yield from self._too_few() if self.route is None else self._open(self.route)
        wanted = "a barrier" if self.plan.k == 1 else f"{self.plan.k} barriers"
        if self.speed is not None:
            slow = f"at up to {self.speed:g} m/s" if self.speed else "who stands still"
            yield f"The speed is the cause: an intruder {slow} would meet {wanted}"
        if self.errors is None:
            return
        sizes = zip(self.errors, ("m in position", "degrees in heading"), strict=True)
        if accuracy := " and ".join(f"{size:g} {unit}" for size, unit in sizes if size):
            yield f"The errors are the cause: a survey good to {accuracy} would leave {wanted}"
        else:
            yield f"The errors are the cause, but only a perfect survey would leave {wanted}"

    def _open(self, route: Floats) -> Iterator[str]:
        from camfence.planning.gaps import narrowest

        network = self.network
        first, last = places(network.site, route[[0, -1]])
        dead = int((network.cameras.lifetime == 0).sum())
        awake = "every live camera" if dead else "every camera"
        crosses = "may cross" if network.cameras._has_errors or self.is_slight else "crosses"
        how = "may cross unrecorded" if network._footprints.erosion.any() else f"{crosses} unseen"
        yield f"No barrier: lifetime 0. Even with {awake} awake, an intruder {how}"
        if dead:
            yield f"Dead: {counted(dead, 'camera')} with lifetime 0"
        yield f"Unseen route: {length(route):,.0f} m, from {first} to {last}"
        if self.is_slight:
            (place,) = places(network.site, narrowest(network, route)[None])
            size = "a few millimetres at most"
            if network.resolution is not None:
                size = f"about the resolution of {network.resolution:g} m; try a finer --resolution"
            yield f"The gap near {place} is {size}"
        if culprit := self._culprit(route):
            cause, cure = CAUSES[culprit.cause]
            yield f"The likely cause is {counted(len(culprit.cameras), 'camera')} {cause}; {cure}"
        yield "--plot draws the route, and --json lists its points"
        # More cameras of a model that can see nobody would not help.
        sees = len(network.blind) < len(network.cameras)
        if sees or not culprit or culprit.cause not in ("too_high", "too_low", "errors", "slow"):
            yield from self._next()

    def _next(self) -> Iterator[str]:
        if self.aim:
            yield "Turning cameras may be enough. To turn the fewest, run:"
            yield f"  {self.aim}"
        yield "To add the fewest cameras that are missing, of a model like yours, run:"
        yield f"  {self.place}"

    def _culprit(self, route: Floats) -> Blind | None:
        """The blind cameras, if they are most of all, or stand by the route and face the site."""
        import shapely

        cameras = self.network.cameras
        if 2 * len(self.network.blind) > len(cameras):
            return self.blind[0]
        for blind in self.blind:
            if blind.cause not in ("far", "facing_away"):
                some = cameras[blind.cameras]
                points = np.asarray(shapely.points(some.x, some.y))
                if (shapely.distance(shapely.LineString(route), points) <= some.range).any():
                    return blind
        return None

    def _too_few(self) -> Iterator[str]:
        plan, cameras = self.plan, self.network.cameras
        if plan.handover and max_lifetime(self.network, plan.k):
            yield (
                f"No shift as long as the handover of {plan.handover:g}: lifetime 0. A battery "
                "must last two handovers; check the unit of --handover"
            )
        elif plan.k > 1:
            yield f"No {plan.k} barriers that share no camera: lifetime 0. Try a smaller -k"
        elif plan.method != "optimal":
            yield f"No barrier by the method {plan.method}: lifetime 0. Try --method optimal"
        else:
            yield "No barrier: lifetime 0. Footprints leave a gap too narrow to draw; add overlap"
        if len(narrow := plan.bottleneck[cameras.lifetime[plan.bottleneck] > 0]):
            first = cameras[narrow[0]]
            (place,) = places(self.network.site, np.column_stack([first.x, first.y]))
            count, names = counted(len(narrow), "camera"), listed(cameras.id[narrow].tolist(), 6)
            yield f"Every barrier needs one of {count}, near {place}: {names}"
        if plan.k > 1 or plan.method == "optimal":
            yield from self._next()
