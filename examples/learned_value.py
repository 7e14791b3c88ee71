"""A learned terminal value inside `mpc`, which makes up for a horizon of two hours.

Value iteration over the training days' load finds what stored energy is worth at each hour.
"""

import gymnasium as gym
import numpy as np

import mgym
from mgym_baselines import Mpc

TASK, HORIZON = "mgym/HomesMonth-v0", 2
TARIFF = {
    "energy": [{"when": {"start": 16, "end": 21}, "price": 0.4}, {"price": 0.15}],
    "demand": [],
    "export": [{"price": 0.05}],
}
SITE = mgym.load_site("home").replace(market={"tariff": TARIFF})
BATTERY = SITE.batteries[0]
LEVELS_KWH = np.linspace(0, BATTERY.capacity_kwh, 33)


def training_steps(episodes: int):
    """By step of a week: the hour, the load, and the prices of imports and exports."""
    envs = gym.make_vec(TASK, episodes, site=SITE, split="train", observation="dict")
    views = [envs.reset(seed=0)[0]]
    views += [envs.step(np.zeros((episodes, 1)))[0] for _ in range(7 * 24)]
    names = ("hour", "load_kw", "import_price", "export_price")
    return (np.concatenate([view[name][:, 0] for view in views]) for name in names)


def learned_value(episodes: int):
    hours, load_kw, buy, sell = training_steps(episodes)
    change_kwh = LEVELS_KWH - LEVELS_KWH[:, None]  # from each level to each other
    gain = np.where(change_kwh > 0, 1 / BATTERY.charge_efficiency, BATTERY.discharge_efficiency)
    charge_kw = gain * change_kwh
    too_fast = (charge_kw > BATTERY.max_charge_kw) | (charge_kw < -BATTERY.max_discharge_kw)
    costs_to_go = np.zeros((24, len(LEVELS_KWH)))
    for hour in 3 * list(reversed(range(24))):
        own = (hours == hour).nonzero()[0][:, None, None]
        grid_kw = load_kw[own] + charge_kw
        costs = grid_kw * np.where(grid_kw > 0, buy[own], sell[own]) + costs_to_go[(hour + 1) % 24]
        costs_to_go[hour] = np.where(too_fast, np.inf, costs).min(axis=2).mean(axis=0)

    def value(view, stored_kwh):
        return -np.interp(stored_kwh, LEVELS_KWH, costs_to_go[int(view["hour"][0] + HORIZON) % 24])

    return value


def main(episodes: int = 30, **options) -> dict[str, float]:
    policies = {
        "two hours": Mpc(HORIZON),
        "two hours and the value": Mpc(HORIZON, terminal_value=learned_value(episodes)),
        "a day": Mpc(),
    }
    return {
        name: mgym.evaluate(TASK, policy, site=SITE, split="validation", **options).score
        for name, policy in policies.items()
    }


if __name__ == "__main__":
    print(main())
