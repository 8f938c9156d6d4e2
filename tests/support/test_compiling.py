"""Kernels are compiled ahead of their use, on every core, and outside any time limit."""

import json
import os
import subprocess
import sys
import time

import pytest
from scenes import ROOT

from gis_fullview.support import signatures
from gis_fullview.support.control import Control, clock_stopped

FIRST_RUN = """
import json
from gis_fullview.support import precompiling, signatures
from gis_fullview.support.control import Control

small = {x: kinds for x, kinds in signatures.by_feature()["plan"].items() if "." not in str(kinds)}
signatures.by_feature = lambda: {"plan": small}
said = []
control = Control.start(lambda _, text: said.append(text), None, 1)
object.__setattr__(control, "threads", 2)
precompiling.compile_here(*next(iter(small.items())))
cached = [precompiling.is_cached(signatures.find(name)) for name in small]
print(json.dumps([cached, said[0]]))
"""


def test_the_clock_stands_still_while_it_is_stopped():
    control = Control().within(60)
    with clock_stopped():
        before = control.elapsed
        time.sleep(0.01)
        with clock_stopped():
            assert control.elapsed == before
        assert control.elapsed == before
    time.sleep(0.01)
    assert control.elapsed > before


def test_every_recorded_type_is_read_back_as_it_was():
    for kernels in signatures.by_feature().values():
        for kinds in kernels.values():
            assert [signatures.encode(signatures.decode(kind)) for kind in kinds] == kinds


@pytest.mark.slow
def test_the_recorded_types_are_those_that_the_kernels_are_called_with():
    script = ROOT / "tests" / "helpers" / "kernel_signatures.py"
    done = subprocess.run([sys.executable, script], capture_output=True, text=True)
    assert done.stdout == signatures.FILE.read_text("utf-8"), done.stderr or "Run make generated."


@pytest.mark.slow
def test_the_first_kernel_brings_the_others(tmp_path):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    done = subprocess.run([sys.executable, "-c", FIRST_RUN], env=environment, capture_output=True)
    cached, said = json.loads(done.stdout)
    assert len(cached) > 1 and all(cached) and said.startswith("Compiling")
