"""A pickled note of format 1 or 2 names its class here."""

from camfence._messages import Assumption

__all__ = ["Assumption"]
