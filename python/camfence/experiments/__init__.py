"""Sweeps over random deployments, and the paper's experiments."""
