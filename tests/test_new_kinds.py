"""The steps of docs/development.md for a new kind and a new key, taken on a copy of the code."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT, MADE_UP = Path(__file__).parents[1], Path(__file__).parent / "made_up"
PARAMETERS = """
class Tank(Controlled):
    element: PositiveSize
    volume: PositiveSize
    draught: Size


class Grid("""
MODEL_FREE = ("ppo", "sac", "td3", "dqn")
WRAPPERS = ("shaped", "comfort_shield", "discrete", "multi_discrete", "by_asset", "by_stage")
NEED_NO_MODEL = {
    f"{form} {method}"
    for form in ("day", "long")
    for method in (
        *("policy random", "policy passive"),
        *(f"wrapper {name}" for name in WRAPPERS),
        *(f"learner {name}" for name in MODEL_FREE),
    )
}


def insert(path, old, new):
    text = path.read_text()
    assert text.count(old) == 1
    path.write_text(text.replace(old, new))


def tried(folder, stage):
    done = subprocess.run(
        [sys.executable, MADE_UP / "trials.py", stage],
        cwd=folder,
        env=os.environ
        | {
            "PYTHONPATH": os.pathsep.join([str(folder), os.environ.get("PYTHONPATH", "")]),
            "MGYM_CACHE": str(folder / "cache"),
        },
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def handled(outcomes, name):
    """Those that did not refuse. Each of the others must have said `name`."""
    asked = {key: said for key, said in outcomes.items() if "agent ships" not in said}
    assert not {key: said for key, said in asked.items() if said != "handled" and name not in said}
    return {key for key, said in asked.items() if said == "handled"}


def test_every_method_handles_a_new_kind_and_a_new_key_or_refuses_it_by_name(tmp_path):
    for folder, package in {"mgym": "mgym", "baselines": "mgym_baselines"}.items():
        shutil.copytree(ROOT / folder, tmp_path / package, ignore=shutil.ignore_patterns("*.pyc"))
    site, assets = tmp_path / "mgym" / "site", tmp_path / "mgym" / "assets"
    insert(site / "assets.py", "\nclass Grid(", PARAMETERS)
    insert(site / "assets.py", "    ageing: ", "    self_discharge: Share = 0.0\n    ageing: ")
    insert(site / "site.py", "from .carbon ", "from .assets import Tank\nfrom .carbon ")
    insert(site / "site.py", "    reserve: R", "    tanks: tuple[Tank, ...] = ()\n    reserve: R")
    insert(
        site / "scope.py",
        '    "Reserve"',
        '    "Tank": "name bus element volume draught",\n    "Reserve"',
    )
    shutil.copy(MADE_UP / "tank.py", assets)
    insert(assets / "__init__.py", "heat_pump, zone", "heat_pump, tank, zone")
    insert(assets / "__init__.py", "charger.KIND)", "charger.KIND, tank.KIND)")

    found = tried(tmp_path, "in the simulator alone")
    assert handled(found["tanks"], "tank") == NEED_NO_MODEL
    assert found["stored_kwh"] == pytest.approx(0.002 * (900 - 100), rel=1e-4)
    assert "tanks, which lack the kernel add_to_buses" in found["on a feeder"]
    plain_networks = {"day policy ppo", "day policy distilled", "long policy ppo"}
    assert (
        handled(found["self_discharge"], "batteries.self_discharge")
        == NEED_NO_MODEL | plain_networks
    )

    shutil.copy(MADE_UP / "tank_block.py", tmp_path / "mgym_baselines/model/assets/tank.py")
    found = tried(tmp_path, "with its block")
    by_the_model = {
        *(f"day policy {name}" for name in ("paper", "sun", "wang", "lee")),
        *(
            f"{form} {method}"
            for form in ("day", "long")
            for method in (
                "policy mpc",
                "policy stochastic",
                "policy hindsight",
                "learner distilled",
            )
        ),
    }
    assert handled(found["tanks"], "tank") == NEED_NO_MODEL | by_the_model
    # Only if its reach and its dimensions have come through, as its keys' names tell neither.
    assert found["scores"]["hindsight"] == pytest.approx([1, 0], abs=0.01)
    assert 0 < found["scores"]["mpc"][0] < 1
