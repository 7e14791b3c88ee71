"""What the kernels read of a site, beside its components."""

import math

from ..core.context import SiteConstants
from ..site import Site


def constants_of(site: Site) -> SiteConstants:
    grid, real_time, reserve = site.grid, site.market.real_time, site.reserve
    return SiteConstants(
        interval_hours=site.timing.interval_hours,
        import_limit_kw=math.inf if grid.import_limit_kw is None else grid.import_limit_kw,
        export_limit_kw=math.inf if grid.export_limit_kw is None else grid.export_limit_kw,
        transmission_fee=grid.transmission_fee,
        settlement_intervals=site.timing.intervals_in(real_time.settlement_minutes),
        price_known_at_start=real_time.published == "at_start",
        foresight_intervals=site.timing.intervals_in(real_time.foresight_hours * 60),
        discomfort_price=site.penalties.discomfort,
        unserved_price=site.penalties.unserved,
        curtailment_price=site.penalties.curtailment,
        day_end_markup=site.penalties.day_end_markup,
        wind_cost=site.wind_maintenance_cost,
        reserve_kw=reserve.kw if reserve else 0.0,
        response_hours=reserve.response_minutes / 60 if reserve else 1.0,
        island=grid.island,
        balances_itself=site.balances_itself,
        dearest_own_price=site.dearest_own_price,
        fresh_walks=site.forecast_errors.fresh_walks,
    )
