"""On a copy of the package, with one small kernel that calls another in a subfolder."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import mgym

CALLER = """
from ...compiled import kernel
from .callee import factor

@kernel
def scaled(value):
    return factor() * value
"""
CALLEE = "from ...compiled import kernel\n\n@kernel\ndef factor():\n    return {}\n"


@pytest.fixture
def package(tmp_path):
    ignored = shutil.ignore_patterns("__pycache__", "bundle_files")
    copy = shutil.copytree(Path(mgym.__file__).parent, tmp_path / "mgym", ignore=ignored)
    (copy / "envs" / "wrappers" / "caller.py").write_text(CALLER)
    (copy / "envs" / "wrappers" / "callee.py").write_text(CALLEE.format(2))
    return copy


def run(package, cache, module="mgym.envs.wrappers.caller"):
    code = f"from {module} import scaled; print(scaled(10))"
    environment = os.environ | {"MGYM_CACHE": str(cache), "PYTHONDONTWRITEBYTECODE": "1"}
    done = subprocess.run(
        [sys.executable, "-c", code],
        cwd=package.parent,
        env=environment,
        capture_output=True,
        text=True,
        check=True,
    )
    return int(done.stdout), done.stderr


def test_a_kernel_is_compiled_once_and_again_when_one_that_it_calls_is_edited(package, tmp_path):
    value, said = run(package, tmp_path / "cache")
    assert (value, said.count("mgym is compiling")) == (20, 1)
    assert run(package, tmp_path / "cache") == (20, "")
    (package / "envs" / "wrappers" / "callee.py").write_text(CALLEE.format(3))
    assert run(package, tmp_path / "cache")[0] == 30


def test_kernels_run_with_nowhere_to_write_and_leave_the_install_alone(package, tmp_path):
    (tmp_path / "file").touch()  # unlike permissions, this stops root too
    before = set(package.rglob("*"))
    value, said = run(package, tmp_path / "file" / "cache")
    assert value == 20
    assert "set MGYM_CACHE" in said
    assert set(package.rglob("*")) == before


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_a_damaged_kernel_is_compiled_and_stored_anew(package, tmp_path, suffix):
    run(package, tmp_path / "cache")
    (file,) = (tmp_path / "cache").rglob(f"*.{suffix}")
    whole = file.read_bytes()
    file.write_bytes(whole[: len(whole) // 2])
    assert run(package, tmp_path / "cache")[0] == 20
    assert len(file.read_bytes()) > 0.9 * len(whole)


LOOP = """
from mgym.toolkit import allocating_kernel
from .callee import factor

@allocating_kernel
def scaled(value):
    return sum([factor() * value])
"""


@pytest.fixture
def plug_in(tmp_path):
    (folder := tmp_path / "plug_in").mkdir()
    (folder / "__init__.py").write_text(LOOP)
    (folder / "callee.py").write_text(CALLEE.replace("...compiled", "mgym.toolkit").format(2))
    return folder


def test_a_plug_ins_kernel_is_compiled_again_when_one_that_it_calls_is_edited(plug_in, tmp_path):
    assert run(plug_in, tmp_path / "cache", "plug_in") == (20, "")
    callee = plug_in / "callee.py"
    callee.write_text(callee.read_text().replace("2", "3"))
    assert run(plug_in, tmp_path / "cache", "plug_in")[0] == 30


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_a_plug_ins_damaged_kernel_is_compiled_anew(plug_in, tmp_path, suffix):
    run(plug_in, tmp_path / "cache", "plug_in")
    (file,) = (tmp_path / "cache").rglob(f"*.{suffix}")
    file.write_bytes(file.read_bytes()[:99])
    assert run(plug_in, tmp_path / "cache", "plug_in")[0] == 20
