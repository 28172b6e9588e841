"""Checking schedules with geometry of its own: nothing here uses the methods or the core."""
