"""Pictures of networks and schedules, drawn with matplotlib."""

from camfence._host import need

need("matplotlib", "plot", "drawing a picture")
