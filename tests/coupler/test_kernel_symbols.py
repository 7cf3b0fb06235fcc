"""Kernels that were compiled in different processes can be loaded into one."""

import os
import subprocess
import sys

MODULE = """
import numpy as np
from coupler.kernels import kernel, routine
from coupler.options import record

@routine
def pick(options):
    total = 0.0
    for _ in range(3):
        total += options.wanted
    return total

@kernel
def first(task, out, options):
    out[0] = pick(options)

@kernel
def second(task, out, options):
    out[0] = pick(options)

def run(name):
    out = np.zeros(1)
    layouts = {"first": record(wanted=1, other=2), "second": record(other=2, wanted=1)}
    globals()[name](1, out, layouts[name])
    return out[0]
"""


def test_a_routine_keeps_the_layout_of_each_record_that_it_was_compiled_for(tmp_path):
    (tmp_path / "layouts.py").write_text(MODULE)
    environment = os.environ | {"ESM_CASE_CACHE": str(tmp_path), "NUMBA_OPT": "0"}  # no inlining

    def results(*names):
        code = f"import layouts; print(*map(layouts.run, {names}))"
        command = [sys.executable, "-c", code]
        return subprocess.check_output(command, cwd=tmp_path, env=environment, text=True).split()

    assert results("first") == results("second") == ["3.0"]
    assert results("first", "second") == ["3.0", "3.0"]
