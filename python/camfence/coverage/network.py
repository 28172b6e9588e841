"""A site, its cameras, and the graph of what they see."""

from __future__ import annotations

from camfence._stored import Frozen
from camfence.model.cameras import Cameras
from camfence.model.sites import Site
from camfence.model.target import Target
from camfence.model.terrain import Terrain


class Network(Frozen):
    """Cameras on a site, with their footprints clipped to it and linked where they meet."""

    site: Site
    cameras: Cameras
    target: Target
    terrain: Terrain | None
    resolution: float | None

    def __init__(
        self,
        site: Site,
        cameras: Cameras,
        target: Target | None = None,
        terrain: Terrain | None = None,
        resolution: float | None = None,
    ) -> None:
        vars(self).update(
            site=site,
            cameras=cameras,
            target=target or Target(),
            terrain=terrain,
            resolution=resolution,
        )
