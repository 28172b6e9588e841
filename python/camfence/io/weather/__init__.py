"""A season from a weather file and the sun's course."""
