"""Adding the fewest cameras that close a site.

A model's *span* is the diameter of its footprint after errors and erosion. A *gap* is the shortest
way within the site between two old footprints, solids or ends, and takes ceil(length / span)
cameras.

- Contraction: On a large, dense site, each stretch that carries the goal already becomes one node.
- Flow: A flow of least cost carries k times the goal over old cameras and gaps. It starts with the
  short gaps, and adds those that its potentials show to be cheaper. Of equal routes it prefers
  those with slack.
- Fixed charges: With mixed batteries a chain may be only partly used. Slope scaling improves the
  flow, and then HiGHS: on the whole graph up to 64 pieces, and otherwise on the eight stretches
  that waste most. It gets the 250 likeliest gaps, and its limit counts nodes, never seconds.
- Rings: The flow runs from one side of a seam to the other. Each path is then closed and rerouted
  over the seam.
- Chains: Each camera takes the longest chord of its footprint that lets it stand in the site, round
  its blind spot or a bend if need be. It sees a disc round each contact, as wide as the chain's
  count allows, with a radius of at least 2 mm, or 25 mm on a gap over 50 spans. With a spacing, a
  chord whose post is taken gives way to the next longest.
- Spares: A flow across a short stretch proves most cameras needed. The scheduler tries the rest.

With spots, or where obstacles or terrain spoil that proposal, cameras are chosen among sampled
aims, linked by the planner's own geometry, and the smaller result is kept. While the flow falls
short of the goal, the cheapest chain in its residual graph is added: a new camera costs 1, old ones
and solids nothing. The sample is thin at first, and denser wherever it fails to join up. Each chain
is then sampled again, to save cameras and to widen its overlaps.
"""
