"""The PV that a site's `pv_sizing` describes."""

from ..data.named_series import blaming
from ..data.own_series import reading_of
from ..errors import InputError
from ..site import PvArray, Site, TimeSeries


def with_sized_pv(site: Site, peak_kw: float) -> Site:
    """The site with one more array, of so many kW, whose yield is that of its `pv_sizing`.

    A file of other years than the site's is laid on its days.

    Raises:
        InputError: If the site has no such section, or the size behind its series is not known.
    """
    if (sizing := site.pv_sizing) is None:
        raise InputError(f"{site.name} has no pv_sizing section.")
    if isinstance(profile := sizing.profile, TimeSeries):
        profile = profile.replace(typical_year=profile.typical_year is not False)
        with blaming(site, "pv_sizing.profile"):
            reading = reading_of(profile)
            if not reading.rated_kw and reading.unit and reading.unit.kind != "share":
                raise InputError(
                    f"{reading.name} does not say how large its plant is. Give rated_kw."
                )
    array = PvArray(name="sized PV", peak_kw=peak_kw, profile=profile, module=sizing.module)
    if not site.meters:
        return site.replace(pv=[*site.pv, array])
    return site.replace(meters=[each.replace(pv=[*each.pv, array]) for each in site.meters])
