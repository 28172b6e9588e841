"""Packing barriers into batteries where a flow is not exact: on rings, and with pieces.

`pipeline` runs the stages, and each hands its shifts back to it:

    flows -> repair -> search -> balancing -> column_generation -> repair -> exact_pricing

All read one `Instance`, and may tighten one `UpperBound`.

Each step runs only if the lifetime is still below the upper bound.

- Flow: Gives each piece its camera's whole lifetime and solves the flow. On a strip, that is the
  answer if no shift uses a broken camera and no camera has two pieces in the minimum cut. Flat
  strips nearly always end here.
- Repair: Reroutes each barrier that overdraws a battery, shares a camera with another in its shift,
  or misses itself at the seam, over cameras with battery to spare. Further flows then use what is
  left.
- Search: With k = 1 and shifts of equal length, adds one more barrier at a time and reroutes
  those that clash. This keeps the shifts few.
- Balancing: Gives each camera an approximate dual, a cost that rises steeply as its battery fills,
  searches for cheap shifts, and moves time to them.
- Column generation: HiGHS solves the restricted master, a linear program for the durations of the
  shifts found. Its duals suggest further shifts, and a last repair takes back any rounding error.
- Exact pricing: With k > 1, column generation goes on, and an integer program finds the cheapest
  shift where the searches find none. It also finds a first shift, or an endless one, or proves that
  there is none.

Every search has a limit that counts steps, never seconds, so the same input gives the same
schedule. Balancing and column generation are skipped when k times the links is above about 800,000,
or above 2.5 million if repair has reached no more than 95% of the bound. Exact pricing is skipped
above 2.5 million, unless the schedule is empty.

`robust` and `enhancing` need whole barriers. They use the flow, repair and negotiation, and may
find a few barriers fewer than the most there are. Their bound, like a breach-free plan's, comes
from the flow and bottlenecks, and from the integer program if a search finds no k disjoint
barriers.

Limits:

- The integer program is limited to 8,000 flow variables, k for each way along a link near the
  cameras that it gives out, and to about 40,000 in all its runs. Where barriers compete for broken
  cameras over more links than that, the bound can stay well above the best schedule.
- Exact pricing can take several seconds, even for a few dozen cameras if their pieces have many
  links.
- On small, crowded sites, column generation can run out of steps just short of the bound.
- For k = 1, a schedule is empty only if there is no barrier. For larger k, an empty schedule is
  proved if its `upper_bound` is 0, as it is unless the integer program reaches its limits.
- On sites too large for balancing, very rough ground can leave a gap of a few percent.
- Shifts that come from column generation are often many and short: some hundreds for 2,000 cameras,
  even with equal lifetimes.
"""

from camfence.scheduling.packing.pipeline import bound, disjoint_barriers, optimal

__all__ = ["bound", "disjoint_barriers", "optimal"]
