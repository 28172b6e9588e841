"""A SimPy simulation of a fence whose cameras fail at random and recharge by day.

Time is in hours. Every hour the fence runs the current schedule, and any failure, repair or
recharge changes what it runs next.
"""

from __future__ import annotations

from collections.abc import Generator

import numpy as np
import simpy

import camfence as cf

DAYS, BATTERY, HOURS_TO_FAIL, HOURS_TO_REPAIR = 30, 24.0, 2000.0, 48.0

Process = Generator[simpy.Event, None, None]


class Fence:
    def __init__(self, clock: simpy.Environment, panel: float) -> None:
        """`panel` is the hours of battery that an hour of noon sun gives."""
        site = cf.Strip.rectangle(300, 60)
        cameras = cf.deploy(site, 400, seed=1, range=20, min_angle=10, lifetime=BATTERY)
        self.live = cf.Replanner(cf.Network(site, cameras))
        self.clock, self.panel, self.random = clock, panel, np.random.default_rng(1)
        self.working = np.ones(len(cameras), dtype=bool)
        self.guarded = 0.0
        clock.process(self.guard())
        clock.process(self.recharge())
        for camera in range(len(cameras)):
            clock.process(self.fail(camera))

    def guard(self) -> Process:
        while True:
            self.guarded += min(1, self.live.lifetime)
            self.live.advance(1)
            yield self.clock.timeout(1)

    def recharge(self) -> Process:
        while True:
            yield self.clock.timeout(1)
            sun = -np.cos(2 * np.pi * self.clock.now / 24)
            if sun > 0:
                charged = np.minimum(self.live.lifetimes + sun * self.panel, BATTERY)
                self.live.set_lifetime(self.working, charged[self.working])

    def fail(self, camera: int) -> Process:
        while True:
            yield self.clock.timeout(self.random.exponential(HOURS_TO_FAIL))
            self.working[camera] = False
            self.live.set_lifetime(camera, 0)
            yield self.clock.timeout(HOURS_TO_REPAIR)
            self.working[camera] = True
            self.live.set_lifetime(camera, BATTERY)


if __name__ == "__main__":
    for panel in (0, 0.2, 0.8):
        clock = simpy.Environment()
        fence = Fence(clock, panel)
        clock.run(until=DAYS * 24)
        print(f"panel {panel}: guarded for {fence.guarded / clock.now:.0%} of {DAYS} days")
