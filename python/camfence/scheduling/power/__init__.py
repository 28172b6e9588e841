"""Scheduling batteries that pay for standby and handover. docs/methods.md has the method."""

from camfence.scheduling.power.longest import optimal_with_power
from camfence.scheduling.power.upper_bound import power_bound

__all__ = ["optimal_with_power", "power_bound"]
