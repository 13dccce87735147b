import os
import subprocess
import sys

from tests.system.installation import ROOT

KERNELS = """
import other
from cleaning.dbn.compiler import compiled
from other import SCALE, Pair, helper

@compiled
def constant(): return SCALE
@compiled
def attribute(): return other.TABLE[0]
@compiled
def calling(): return helper()
@compiled
def field(pair): return pair.low
@compiled
def untouched(): return 1

print(constant(), attribute(), calling(), field(Pair(low=0, high=9)), untouched())
print(sum(untouched.stats.cache_hits.values()))
"""
OTHER = """
from collections import namedtuple
import numpy as np
from cleaning.dbn.compiler import compiled

SCALE, TABLE, Pair = {value}, np.array([{value}]), namedtuple("Pair", "{fields}")
@compiled
def helper(): return {value}
"""


def test_a_change_in_another_file_reaches_a_cached_kernel(tmp_path):
    (tmp_path / "kernels.py").write_text(KERNELS)

    def run(**parts):
        (tmp_path / "other.py").write_text(OTHER.format(**parts))
        environment = os.environ | {"PYTHONPATH": str(ROOT)}
        command = [sys.executable, "-B", "-c", "import kernels"]
        return subprocess.check_output(command, cwd=tmp_path, env=environment, text=True).splitlines()

    assert run(value=2, fields="low high") == ["2 2 2 0 1", "0"]
    assert run(value=30, fields="high low") == ["30 30 30 0 1", "1"]
