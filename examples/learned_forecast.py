"""A learned forecast inside `mpc`: ridge regression from the last days to the next day's load."""

import gymnasium as gym
import numpy as np

import mgym
from mgym_baselines import Mpc

TASK, LEADS = "mgym/HomesMonth-v0", 23


def features(view):
    """The last day, this step, and the usual day to come. It takes one observation or a batch."""
    net_kw, past_kw = (view[f"{of}load_kw"] - view[f"{of}pv_kw"] for of in ("", "past_"))
    return np.concatenate([past_kw[..., -24:], net_kw, np.ones_like(net_kw[..., :1])], axis=-1)


def learned_forecast(episodes: int):
    envs = gym.make_vec(TASK, episodes, split="train", observation="dict")
    views = [envs.reset(seed=0)[0]]
    views += [envs.step(np.zeros((episodes, 1)))[0] for _ in range(14 * 24)]
    net_kw = np.array([view["load_kw"][:, 0] - view["pv_kw"][:, 0] for view in views])
    inputs = np.concatenate([features(view) for view in views[:-LEADS]])
    targets = np.concatenate(
        [net_kw[at + 1 : at + 1 + LEADS].T for at in range(len(views) - LEADS)]
    )
    weights = np.linalg.solve(inputs.T @ inputs + np.eye(inputs.shape[1]), inputs.T @ targets)

    def forecast(view):
        """It forecasts the load less PV, so it gives no PV. The first value is the present one."""
        return {"load_kw": np.append(0, features(view) @ weights), "pv_kw": np.zeros(1 + LEADS)}

    return forecast


def main(episodes: int = 200, **options) -> dict[str, float]:
    policies = {"its own": Mpc(), "learned": Mpc(forecast=learned_forecast(episodes))}
    return {
        name: mgym.evaluate(TASK, policy, split="validation", **options).score
        for name, policy in policies.items()
    }


if __name__ == "__main__":
    print(main())
