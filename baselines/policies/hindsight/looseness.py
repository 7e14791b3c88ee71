"""Why a bound may lie below what any schedule reaches."""

from mgym import Site

from ...solving.solvers import Solution


def why_loose(site: Site, solution: Solution, only_plans: bool = False) -> str:
    """A clause that follows "as". With `only_plans`, the real day follows the policy's plan."""
    sought = "the generators' best commitment" if site.generators else "the best schedule"
    causes = {
        "the search hit its time limit": solution.timed_out,
        "units may be a fraction on in the bound": any(zone.on_off for zone in site.zones),
        "the bound relaxes the feeder and all that is on or off": site.feeder,
        "the bound relaxes all that is on or off": site.timing.hour_ahead_minutes,
        "the bound lets real rooms leave their plan": only_plans
        and (site.zones or site.heat_pumps),
        f"the search for {sought} stops at its limit of nodes": solution.cut_short,
        "the bound relaxes the generators' fuel curves, or how they take up a mismatch": (
            site.generators
        ),
        "the search stops within its gap": solution.value > solution.lower_bound + 1e-9,
        "the bound lets heat pumps go beyond their set-points": site.heat_pumps,
    }
    rest = "the bound relaxes some rules of the bill or of the grid's limits"
    return next((cause for cause, holds in causes.items() if holds), rest)
