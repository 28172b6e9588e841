"""Missing extras, CPU quotas and other packages' warnings."""

import os
import re
import subprocess
import sys
import threading
import tomllib
import warnings
from pathlib import Path

import loky
import pytest

from camfence import _host
from camfence._warnings import ignoring

WITHOUT_EXTRAS = """
import pydoc, sys
extras = "matplotlib PIL osmium pyproj pyogrio rasterio openpyxl defusedxml networkx distributed"
for name in extras.split():
    sys.modules[name] = None
from camfence import *
import camfence as cf
assert all(hasattr(cf, name) for name in cf.__all__) and not hasattr(cf, "nothing")
assert "pip install matplotlib pillow" in pydoc.render_doc(cf)
for call in (plot, plot_3d, animate):
    try:
        call(None, None)
    except ModuleNotFoundError as error:
        print(error)
"""


@pytest.mark.slow
def test_without_extras_only_a_call_fails():
    run = subprocess.run([sys.executable, "-c", WITHOUT_EXTRAS], capture_output=True, text=True)
    assert run.stderr == ""
    assert run.stdout.count("run: pip install matplotlib pillow\n") == 3


def test_each_cure_names_the_packages_of_its_extra():
    project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]
    extras = project["optional-dependencies"]
    for extra in re.findall(r"\w+", extras["all"][0])[1:]:
        packages = re.findall(r"[a-z-]+", " ".join(extras[extra]))
        with pytest.raises(ModuleNotFoundError, match=f"pip install {' '.join(packages)}$"):
            _host.need("camfence_absent", extra, "this")


def test_threads_respect_the_quota(monkeypatch):
    monkeypatch.delenv("CAMFENCE_THREADS", raising=False)
    monkeypatch.setattr(_host, "_cap", None)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(6400), raising=False)
    monkeypatch.setattr(loky, "cpu_count", lambda: 3)
    assert _host.threads() == 3


def test_a_reader_silences_its_own_thread_alone():
    before, inside, leave = list(warnings.filters), threading.Barrier(2), threading.Event()

    def read():
        with ignoring():
            inside.wait()
            leave.wait()
            warnings.warn("about styles", stacklevel=1)

    reader = threading.Thread(target=read)
    with ignoring(FutureWarning):  # it ends before the other, which began later
        reader.start()
        inside.wait()
        warnings.warn("an old spelling", FutureWarning, stacklevel=1)
    try:
        with pytest.raises(UserWarning):
            warnings.warn("the host's own", stacklevel=1)
    finally:
        leave.set()
        reader.join()
    assert warnings.filters == before


def test_no_source_swaps_the_warning_filters():
    sources = Path(_host.__file__).parent.rglob("*.py")
    assert not [path for path in sources if "catch_warnings(" in path.read_text(encoding="utf-8")]


def test_deprecations_are_errors_only_where_we_are_the_caller():
    warnings.warn_explicit("old", DeprecationWarning, "other.py", 1, module="other.package")
    for ours in ("camfence.io.sites", __name__):
        with pytest.raises(DeprecationWarning):
            warnings.warn_explicit("old", DeprecationWarning, "ours.py", 1, module=ours)
