"""Turning cameras, for a longer lifetime from the same hardware.

1. A table. Each camera gets 24 headings within its turn, besides its own: 30 on a tiny site, and
   16, 12 or 8 on a large one. They are linked in batches along the site, like any footprints, and
   the table keeps a bit for each pair. New views are linked 0.005 degrees narrower on each side, so
   rounding a heading in a file breaks no link.
2. Annealing. Each round sets a target above the lifetime so far. A flow of that size runs along the
   site, and pays for a bypass wherever the cameras cannot carry it. Its least cost adds up the
   shortfalls of cuts all along the site, so mending any one of many bottlenecks counts. A move
   turns one camera, mostly near a shortfall, and mends the flow round it. The dual value gives a
   bad move away early.
3. Stretches. The site is cut into stretches that work towards the same target, every other one at a
   time, on all threads. Their work is counted in steps, so time grows with the site's length.
4. Finer headings. Up to 16,000 cameras, a second, cooler search tries thirds of a step round the
   headings found.
5. Turning back. Each camera returns to its own heading if the lifetime stays. On a site of up to
   about 70 cameras, each remaining turn is also checked by scheduling without it.

A ring is searched cut open, and then again with another seam, held by the cameras that cross it.
With up to 8 cameras that may turn, among up to 40, branch and bound also searches the combinations
of headings 30 degrees apart.

With a goal, the annealing stops there. A second one then trades turns: each turned camera has a
price, which rises while the goal is met and falls while it is not. On a site of up to 100 cameras,
or for a goal within one battery, cheapest chains of turned cameras compete with that. Needless
turns are undone, and the fewer turns win.
"""
