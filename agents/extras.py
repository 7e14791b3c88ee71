"""Training needs packages that the benchmark does not."""

from importlib.util import find_spec

from mgym import InputError


def require_learners() -> None:
    if find_spec("stable_baselines3") is None or find_spec("torch") is None:
        raise InputError(
            "Training needs PyTorch and Stable-Baselines3. In mgym's folder, run: "
            "pip install '.[agents]'"
        )
