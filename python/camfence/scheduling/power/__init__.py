"""Scheduling batteries that pay for standby and handover.

These costs depend on when a camera serves, so a flow is only a guide. A timeline follows the guide
as far as the ledger allows, and rounds durations down.

1. The expected lifetime is split into stages. Each solves a flow on the batteries as they stand,
   less the stage's standby, and follows it for the stage's length. Up to four more use what is
   left.
2. Capacities are whole multiples of a quantum of at least the handover, so no shift is a sliver.
3. For k = 1, each barrier keeps what it can of the one before, and turns to the weakest batteries
   first. A barrier may therefore hold a camera that it does not need.
4. Where a battery would fail, the barrier takes a short detour through cameras with charge to
   spare. If there is none, the shift is cut short or left out.

A graph of up to 5,000 pieces gets 16 stages, and a larger one 4. On rings, and where many
footprints are broken, the guides come from packing, without steps 2 to 4.

Up to a few thousand cameras, *relays* are tried too, and the longest plan is kept. A relay keeps
each barrier until a camera is spent, and then takes the cheapest way round it, so most cameras wake
only once. Cameras that are awake are cheap, weak ones go first, and those of the bottleneck are
dear. The cut that ends one relay costs more in the next. There are up to 32, limited by the links
that they look at, never by time.

With standby s and no handover, the lifetime is at least the largest T whose flow under capacities
(lifetime - s T) / (1 - s) reaches T, wherever a flow is exact: that schedule is a candidate too.
"""

from camfence.scheduling.power.longest import optimal_with_power
from camfence.scheduling.power.upper_bound import power_bound

__all__ = ["optimal_with_power", "power_bound"]
