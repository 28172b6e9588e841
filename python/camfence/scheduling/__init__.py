"""From a network or a graph to a schedule."""
