"""Houses drawn by Monte Carlo, and their thermal parameters (Wang et al., Table 1)."""

from random import Random
from statistics import fmean
from typing import Annotated, Any, NamedTuple

from pydantic import AfterValidator, Field

from .parameters import NonNegative, Number, Parameters, Positive, Share, Whole

_AIR_KJ_PER_M3_K = 1.2 * 1.005
_WINDOW_M2 = 2.0
_MOST_HOUSES = 1_000_000
# Between a wall's surface and the air, as in ISO 6946.
_INNER_FILM_M2K_PER_W, _OUTER_FILM_M2K_PER_W = 0.13, 0.04


def _rising(ends: tuple[float, float]) -> tuple[float, float]:
    if ends[0] > ends[1]:
        raise ValueError("should be [least, most]")
    return ends


Range = Annotated[tuple[Positive, Positive], AfterValidator(_rising)]


def require_few_houses(count: float) -> None:
    if count > _MOST_HOUSES:
        raise ValueError(
            f"rooms pass the limit of {_MOST_HOUSES:,} drawn houses. Give the mean house's keys in "
            "place of houses"
        )


class House(NamedTuple):
    """All of these add up over houses, so their mean keeps a group's energy balance."""

    rated_kw: float
    air_kj_per_k: float
    wall_kj_per_k: float
    air_to_outdoor_kw_per_k: float
    air_to_wall_kw_per_k: float
    wall_to_outdoor_kw_per_k: float
    internal_gain_kw: float


class Houses(Parameters):
    """Single-storey boxes. Each pair of numbers is the range of a uniform draw."""

    seed: Whole = 0
    rated_kw: Range
    """The air conditioner's electric power."""
    length_m: Range
    width_m: Range
    wall_thickness_m: Range
    height_m: Positive | Range = 3.2
    wall_w_per_m_k: Positive = 0.8
    """The walls' conductivity. The defaults are those of brick."""
    wall_kj_per_m3_k: Positive = 1580.0
    window_share: Annotated[Share, Field(lt=1)] = 0.15
    """Of the facade."""
    windows: Range | None = None
    """In its place, a number of windows of 2 m² each."""
    window_w_per_m2_k: NonNegative = 2.8
    roof_w_per_m2_k: Positive = 0.6
    air_changes_per_hour: NonNegative = 0.5
    furnishing: Annotated[Number, Field(ge=1)] = 20.0
    """The heat capacity indoors, as a multiple of the air's (Sun et al., eq. 19)."""
    internal_gain_w_per_m2: NonNegative = 10.0
    wall_min_c: Number | None = None
    wall_max_c: Number | None = None

    def draw(self, count: int) -> list[House]:
        generator = Random(self.seed)  # its random() is the same in every version of Python
        given = (
            self.rated_kw,
            self.length_m,
            self.width_m,
            self.wall_thickness_m,
            self.height_m,
            self.windows or 0.0,
        )

        def drawn(value: float | tuple[float, float]) -> float:
            if not isinstance(value, tuple):
                return value
            return value[0] + (value[1] - value[0]) * generator.random()

        return [self._house(*map(drawn, given)) for _ in range(count)]

    def zone_keys(self, houses: list[House]) -> dict[str, Any]:
        """The keys of a zone group that stands for `houses`."""
        mean = House(*map(fmean, zip(*houses, strict=True)))
        return {
            "max_kw": mean.rated_kw,
            "heat_capacity_kj_per_k": mean.air_kj_per_k,
            "resistance_k_per_kw": 1 / mean.air_to_outdoor_kw_per_k,
            "internal_gain_kw": mean.internal_gain_kw,
            "mass": {
                "heat_capacity_kj_per_k": mean.wall_kj_per_k,
                "resistance_to_air_k_per_kw": 1 / mean.air_to_wall_kw_per_k,
                "resistance_to_outdoor_k_per_kw": 1 / mean.wall_to_outdoor_kw_per_k,
                "min_c": self.wall_min_c,
                "max_c": self.wall_max_c,
            },
        }

    def _house(
        self,
        rated_kw: float,
        length_m: float,
        width_m: float,
        thickness_m: float,
        height_m: float,
        windows: float,
    ) -> House:
        floor_m2, facade_m2 = length_m * width_m, 2 * (length_m + width_m) * height_m
        share = (
            min(_WINDOW_M2 * round(windows) / facade_m2, 0.9) if self.windows else self.window_share
        )
        window_m2, wall_m2 = share * facade_m2, (1 - share) * facade_m2
        air_kj_per_k = _AIR_KJ_PER_M3_K * floor_m2 * height_m
        light_w_per_k = window_m2 * self.window_w_per_m2_k + floor_m2 * self.roof_w_per_m2_k
        half_wall = thickness_m / 2 / self.wall_w_per_m_k  # the wall's node lies in its middle
        return House(
            rated_kw=rated_kw,
            air_kj_per_k=self.furnishing * air_kj_per_k,
            wall_kj_per_k=self.wall_kj_per_m3_k * wall_m2 * thickness_m,
            air_to_outdoor_kw_per_k=(
                light_w_per_k / 1000 + air_kj_per_k * self.air_changes_per_hour / 3600
            ),
            air_to_wall_kw_per_k=wall_m2 / (half_wall + _INNER_FILM_M2K_PER_W) / 1000,
            wall_to_outdoor_kw_per_k=wall_m2 / (half_wall + _OUTER_FILM_M2K_PER_W) / 1000,
            internal_gain_kw=self.internal_gain_w_per_m2 * floor_m2 / 1000,
        )
