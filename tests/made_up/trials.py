"""Run on a copy of mgym with a made-up kind and field. Prints what each method makes of them."""

import json
import sys
from functools import partial

import gymnasium as gym
import numpy as np

import mgym
from mgym import multiagent, wrappers
from mgym.data.site_days import days_of
from mgym.evaluation.registry import policy_names
from mgym.toolkit import as_policy

TANK = {"name": "tank", "element": 900, "volume": 1600, "draught": 100}
DAY, LONG = "mgym/UrbanFullDay-v0", "mgym/HomesMonth-v0"
SIZING = "mgym/BatterySizing-v0", "mgym/VirtualStorageSizing-v0"
ONE_WEEK = {"first_day": "07-06", "last_day": "07-12"}


def site_for(task, novelty):
    site = mgym.load_task(task).site
    if site.has_long_episodes:
        site = site.replace(calendar={"episode_days": 1}, meters=site.meters[:1])
    if novelty == "tanks":
        share = 0.002 if site.has_long_episodes else 1
        sizes = {key: share * TANK[key] for key in ("element", "volume", "draught")}
        return site.replace(tanks=[TANK | sizes])
    battery = mgym.load_site("urban").batteries[0] if not site.batteries else site.batteries[0]
    return site.replace(batteries=[battery.replace(self_discharge=0.01)])


def outcome(trial):
    try:
        trial()
    except mgym.InputError as refusal:
        return str(refusal)
    return "handled"


def play(task, site, name):
    task = mgym.load_task(task, site)
    policy = as_policy(name, task)
    policy.reset(task, 0)
    if isinstance(policy, mgym.Clairvoyant):
        return mgym.evaluate(task.id, policy, site=site, split="validation", days=1, bound=False)
    env = gym.make(task.id, site=site, observation=policy.observation)
    env.step(np.asarray(policy.act(env.reset(seed=0)[0]), np.float32))
    assert not policy.fallbacks
    return None


def wrap(task, site, wrapper):
    env = wrapper(gym.make(task, site=site))
    env.reset(seed=0)
    env.step(env.action_space.sample())


def learn(task, site, algorithm):
    from mgym_agents.learners import LEARNERS
    from mgym_agents.recipes import recipe_for

    tiny = {"steps": 1, "envs": 4, "envs_per_day": 1, "validations": 1, "layers": [8]}
    tiny["arguments"] = {"batch_size": 32}
    if algorithm == "distilled":
        tiny["imitation"] = {"teacher": "mpc", "rounds": 1, "days": 1, "updates": 1}
    task = mgym.load_task(task, site)
    LEARNERS[algorithm](task, recipe_for(algorithm, task, tiny), 0).learn(0)


def everything(novelty):
    from mgym_agents.recipes import ALGORITHMS

    trials = {}
    for task in (DAY, LONG):
        site, form = site_for(task, novelty), "day" if task == DAY else "long"
        for name in policy_names(mgym.load_task(task, site)):
            trials[f"{form} policy {name}"] = partial(play, task, site, name)
        for name in wrappers.__all__:
            trials[f"{form} wrapper {name}"] = partial(wrap, task, site, getattr(wrappers, name))
        for name in ("by_asset", "by_stage"):
            trials[f"{form} wrapper {name}"] = partial(getattr(multiagent, name), task, site=site)
        for name in ALGORITHMS:
            trials[f"{form} learner {name}"] = partial(learn, task, site, name)
    for task in SIZING:
        trials[f"sizing {task}"] = partial(mgym.load_task, task, site_for(task, novelty))
    return {name: outcome(trial) for name, trial in trials.items()}


def shaped_reward():
    """In kWh, what `shaped` pays for beyond the gain over passive, in an hour of full heating."""
    site = site_for(LONG, "tanks").replace(market={"tariff": {"demand": []}})
    bare, passive = (gym.make(LONG, site=site) for _ in range(2))
    shaped, rewards = wrappers.shaped(gym.make(LONG, site=site)), []
    for env, heat in ((shaped, 1), (bare, 1), (passive, 0)):
        env.reset(seed=0)
        rewards.append(env.step(np.array([0, heat], np.float32))[1])
    price = min(rate.first_price for rate in site.tariff.energy)
    return (rewards[0] - rewards[1] + rewards[2]) / (bare.unwrapped.task.reward_scale * price)


def scores():
    """On a site of another size than its task's, whose import limit only the tank can reach."""
    site = site_for(DAY, "tanks").replace(
        batteries=[], zones=[], pv=[], calendar=ONE_WEEK, market={"peak_regulation": None}
    )
    site = site.replace(grid={"import_limit_kw": mgym.load_task(DAY, site).peak_load_kw + 150})
    day = {"site": site, "split": days_of(site).any_split, "days": 1}
    results = {name: mgym.evaluate(DAY, name, **day) for name in ("mpc", "hindsight")}
    return {name: [each.score, each.violations] for name, each in results.items()}


if __name__ == "__main__":
    found = {"tanks": everything("tanks")}
    if sys.argv[1] == "with its block":
        found["scores"] = scores()
    else:
        feeder = mgym.load_site("feeder").replace(tanks=[TANK])
        found["on a feeder"] = outcome(partial(gym.make, "mgym/FeederFullDay-v0", site=feeder))
        found["self_discharge"], found["stored_kwh"] = everything("field"), shaped_reward()
    print(json.dumps(found))
