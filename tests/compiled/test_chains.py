"""In new processes with an empty cache, on two members and a chain of the test's own."""

import os
import subprocess
import sys

import pytest

from mgym.compiled.choice import USES_INTERNALS

pytestmark = pytest.mark.skipif(not USES_INTERNALS, reason="only they compile a link apart")

SCRIPT = """
import sys
import time
from typing import NamedTuple

import numpy as np
from mgym.compiled import Members, Packed, chain, hot_kernel, kernel
from mgym.compiled.internals.pipelines import on_compiling

class Units(NamedTuple):
    amounts: np.ndarray

@kernel
def add(units, total):
    total[0] += units.amounts[0]

@kernel
def multiply(units, total):
    total[0] *= units.amounts[0]

in_turn = chain("in_turn", [(1, multiply), (0, add)])

def both(members, total):
    in_turn(members, total)

def tell(function):
    if function.__name__ in ("add", "multiply"):
        print(function.__name__)
        time.sleep(1)  # long enough for another process to come to the same link

on_compiling(tell)
call = {"hot": hot_kernel, "plain": kernel}[sys.argv[1]](both)
for amounts in eval(sys.argv[2]):
    total = np.full(1, 10.0)
    call(Members(tuple(Packed(Units(np.array(each, float))) for each in amounts)), total)
    print(int(total[0]))
"""


@pytest.fixture
def start(tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT)

    def started(*arguments):
        return subprocess.Popen(
            [sys.executable, "-c", "import script", *map(str, arguments)],
            cwd=tmp_path,
            env=os.environ | {"MGYM_CACHE": str(tmp_path / "cache")},
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
        )

    return started


def test_a_link_is_compiled_when_its_member_first_comes_and_is_then_kept(start):
    sites = [([2], []), ([2], [3]), ([], [3])]
    assert start("hot", sites).communicate()[0].split() == ["add", "12", "multiply", "32", "30"]
    assert start("hot", sites).communicate()[0].split() == ["12", "32", "30"]


def test_processes_that_start_together_compile_each_link_once_and_say_so_once(start):
    outputs = [each.communicate() for each in [start("hot", [([2], [3])]) for _ in range(3)]]
    printed, said = ("".join(each) for each in zip(*outputs, strict=True))
    assert sorted(printed.split()) == ["32", "32", "32", "add", "multiply"]
    assert said.count("mgym is compiling") == 1


def test_a_chain_that_nothing_has_linked_raises(start):
    assert "Only a hot_kernel" in start("plain", [([2], [3])]).communicate()[1]
