"""Constant days of a lone battery, or of a generator, on which cases are solved by hand."""

import mgym
from mgym.envs.factory import dict_observer
from mgym.toolkit import as_policy
from support import changed_site, constructed_days, hour_of, ledger_of, make, simulator_of

FEEDER = mgym.load_site("feeder")
DIESEL = FEEDER.generators[0]


def battery_day(price, real_time_price=None, pv_kw=0.0, load_kw=100.0, **changes):
    site = changed_site(zones=[], **changes)
    days = constructed_days(site, price, real_time_price, pv_kw=pv_kw, load_kw=load_kw)
    return make("UrbanFullDay", days, site=site, observation="dict")


def play(env, planned=None, real=None, offer_kw=0.0):
    """`planned` and `real` give the battery's power by hour. Returns the non-zero lines."""

    def act(view):
        hour = int(hour_of(env, view))
        if env.task.stage_of(view) == "intraday":
            return env.task.action_for(view, charge_kw=(real or {}).get(hour))
        return env.task.action_for(view, charge_kw=(planned or {}).get(hour), offer_kw=offer_kw)

    return {line: money for line, money in ledger_of(env, act).items() if abs(money) > 1e-4}


def real_flows(env):
    return simulator_of(env).record.flows[:, 0]


def supply_day(task="FeederFullDay", load_kw=300, **changes):
    plain = {"feeder": None, "reserve": None, "wind": [], "generators": [DIESEL]}
    site = FEEDER.replace(**plain | changes)
    return make(task, constructed_days(site, 0.1, load_kw=load_kw), site=site, observation="dict")


def play_stages(env, **by_stage):
    """Each stage gets a function from the hour to the arguments of `action_for`."""

    def act(view):
        asked = by_stage.get(env.task.stage_of(view), lambda _: {})
        return env.task.action_for(view, **asked(hour_of(env, view)))

    return {line: money for line, money in ledger_of(env, act).items() if abs(money) > 1e-4}


def outputs(trajectory):
    return trajectory.states["generators"]["power_kw"][:, 0, 0]


def ledger_under(name, env):
    """Of a reference policy, on an env with the dict observation."""
    policy = as_policy(name, env.task)
    policy.reset(env.task, 0)
    if isinstance(policy, mgym.Clairvoyant):
        policy.foresee(env.reset(seed=0)[0], dict_observer(env._episodes).future())
    ledger = ledger_of(env, policy.act)
    assert not policy.fallbacks
    return ledger
