import ast
import importlib
import os
import shutil
import subprocess
import sys
from pathlib import Path
from zipfile import ZipFile

from mgym.assets import KINDS
from mgym.site.site import CONTROLLED_KEYS

ROOT = Path(__file__).parents[1]


def files_in(folder):
    return {path.relative_to(folder) for path in folder.rglob("*") if path.is_file()}


def test_plug_ins_use_only_the_public_interface():
    private = []
    for path in [*(ROOT / "baselines").rglob("*.py"), *(ROOT / "agents").rglob("*.py")]:
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.ImportFrom) and (node.module or "").split(".")[0] == "mgym":
                offered = getattr(importlib.import_module(node.module), "__all__", [])
                private += [(path, each.name) for each in node.names if each.name not in offered]
    assert not private


def imports_of(path):
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.Import):
            yield from (each.name for each in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{'.' * node.level}{node.module}.{each.name}" for each in node.names)


def test_one_folder_knows_numbas_internals():
    sources = (path for name in ("mgym", "baselines") for path in (ROOT / name).rglob("*.py"))
    inner = ("numba.core", "numba.extending.intrinsic", "llvmlite")
    users = {path.parent for path in sources for name in imports_of(path) if name.startswith(inner)}
    assert users == {ROOT / "mgym" / "compiled" / "internals"}


def test_the_simulator_and_the_envs_import_no_single_kind_or_market():
    sources = (path for name in ("simulator", "envs") for path in ROOT.glob(f"mgym/{name}/**/*.py"))
    names = {name.lstrip(".") for path in sources for name in imports_of(path)}
    ours = {name for name in names if name.startswith(("assets.", "markets."))}
    assert ours == {"assets.KINDS", "markets.MARKETS"}


def test_every_kind_has_its_site_key_its_block_and_its_cases():
    assert tuple(kind.name for kind in KINDS) == CONTROLLED_KEYS
    for kind in KINDS:
        module = kind.kernels.dispatch.__module__.rpartition(".")[2]
        assert kind.name == importlib.import_module(f"mgym_baselines.model.assets.{module}").KEY
        if kind.role == "load" and kind.kernels.observe:
            assert (
                kind.name == importlib.import_module(f"mgym_baselines.estimates.loads.{module}").KEY
            )
        assert (ROOT / "tests" / "assets" / f"test_{module}.py").exists()


def test_a_wheel_evaluates_paper_beside_folders_with_our_names(tmp_path):
    source, installed, project = (tmp_path / name for name in ("source", "installed", "project"))
    made = shutil.ignore_patterns(".*", "__pycache__", "runs", "build", "_site", "*.egg-info")
    shutil.copytree(ROOT, source, ignore=made)
    packaged = {
        package: files_in(source / package.removeprefix("mgym_"))
        for package in ("mgym", "mgym_agents", "mgym_baselines", "mgym_configs")
    }
    build = ["build", "--wheel", "--no-isolation", "--outdir", tmp_path, source]
    subprocess.run([sys.executable, "-m", *build], check=True, capture_output=True)
    ZipFile(next(tmp_path.glob("*.whl"))).extractall(installed)
    assert {package: files_in(installed / package) for package in packaged} == packaged
    for name in ("agents", "baselines", "configs"):
        assert not (installed / name).exists()
        (project / name).mkdir(parents=True)
        (project / name / "__init__.py").write_text("raise RuntimeError('not ours')")
    code = (
        "import mgym, mgym_baselines, mgym_configs;"
        "result = mgym.evaluate('UrbanIntraday', 'paper', split='validation', days=1);"
        "print(result.fallbacks, mgym.__file__, mgym_baselines.__file__, mgym_configs.__file__)"
    )
    environment = os.environ | {"PYTHONPATH": str(installed)}
    output = subprocess.check_output([sys.executable, "-c", code], cwd=project, env=environment)
    fallbacks, *files = output.decode().split()
    assert fallbacks == "0"
    assert all(Path(file).is_relative_to(installed) for file in files)
