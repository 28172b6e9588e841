"""Lengths of time in words."""

import pytest

from camfence.model.clock import spoken


@pytest.mark.parametrize(
    ("length", "unit", "words"),
    [
        (1 / 1440, "days", "1 minute"),
        (0.025, "hours", "90 seconds"),
        (0.5, "weeks", "3.5 days"),
        (1e-7, "hours", "0.00036 seconds"),
        (36, "hours", "36 hours"),
        (87_600, "hours", "3650 days"),
        (0, "days", "0 days"),
        (0.5, "months", "0.5 months"),
        (0.5, None, "0.5"),
        (float("inf"), "days", "endless"),
    ],
)
def test_a_length_takes_a_natural_unit(length, unit, words):
    assert spoken(length, unit) == words
