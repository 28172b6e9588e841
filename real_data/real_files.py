"""Where the real files are. They are not ours to commit; README.md says where each comes from."""

import os
from pathlib import Path

import pytest

DATA = Path(os.environ.get("CAMFENCE_DATA", ""))
if not (DATA / "st_gallen_cameras.csv").is_file():
    pytest.exit("set CAMFENCE_DATA to the folder of real files; see real_data/README.md", 2)
