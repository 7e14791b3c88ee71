import numpy as np
import pytest
from scipy import stats

import mgym
from mgym.data.forecasts import day_ahead_errors, intraday_walks, redraw_walks, walk_strides
from mgym.data.noise import Stream, normals
from mgym.data.prices import forecast_real_time_prices, model_normal_prices, model_spiky_prices
from mgym.data.site_days import days_of
from mgym.site.conditions import ErrorModel
from mgym.site.markets import RealTimeMarket
from support import changed_site

URBAN = mgym.load_site("urban")


def test_keyed_numbers_are_standard_normal_and_independent():
    drawn = normals(np.arange(4000), 8, Stream.PV)
    assert stats.kstest(drawn.ravel(), "norm").pvalue > 0.01
    others = np.hstack([drawn, np.roll(drawn, 1, axis=0), normals(np.arange(4000), 8, Stream.LOAD)])
    assert np.abs(np.corrcoef(others.T) - np.eye(24)).max() < 0.06


def test_day_ahead_pv_errors_are_those_of_eq_5_and_6():
    days = days_of(URBAN)
    actual = days.actual["pv_kw"].reshape(24, 4, -1).mean(axis=1)
    errors = days.day_ahead_forecast["pv_kw"][::4][actual > 0] / actual[actual > 0] - 1
    assert errors.mean() == pytest.approx(0, abs=0.006)
    assert errors.std() == pytest.approx(0.12, rel=0.04)


def test_correlated_errors_keep_their_spread():
    model = ErrorModel(day_ahead=2, correlation=0.8, first_step=0, per_step=0)
    errors = day_ahead_errors(model, np.arange(5000), 24, Stream.LOAD)
    assert errors.std(axis=1) == pytest.approx(2, rel=0.04)
    assert np.corrcoef(errors[10], errors[12])[0, 1] == pytest.approx(0.64, abs=0.03)


def test_intraday_errors_are_the_random_walk_of_eq_7_and_8():
    walks = intraday_walks(URBAN.forecast_errors, URBAN.timing)["pv"].T
    assert walks.mean(axis=0) == pytest.approx(0, abs=1e-7)
    assert walks.std(axis=0) == pytest.approx(0.005 * np.sqrt(np.arange(1, 17)), rel=0.1)


def test_fresh_walks_have_the_same_law_and_never_repeat():
    errors = URBAN.forecast_errors.replace(fresh_walks=True)
    walks, strides = (
        intraday_walks(errors, URBAN.timing, 20_000),
        walk_strides(errors, URBAN.timing),
    )
    redraw_walks(walks, strides, np.arange(20_000), 7, 0, 20_000)
    leads = np.arange(16)
    laws = {
        "pv": (0.005, 0.005),
        "load": (0.01, 0.005),
        "temperature": (0.1, 0.1),
        "wind": (0, 0.02),
    }
    for name, (first, further) in laws.items():
        expected = np.sqrt(first**2 + leads * further**2)
        assert walks[name].std(axis=1) == pytest.approx(expected, rel=0.02)
        assert (np.abs(walks[name].mean(axis=1)) <= 0.03 * expected).all()
    ends = np.array([walks[name][-1] for name in laws])
    assert np.corrcoef(ends) == pytest.approx(np.eye(4), abs=0.03)
    assert np.unique(ends, axis=1).shape[1] == 20_000
    redraw_walks(walks, strides, np.arange(20_000), 8, 0, 20_000)
    assert abs(np.corrcoef(ends[0], walks["pv"][-1])[0, 1]) < 0.03


def test_a_days_forecast_does_not_depend_on_the_other_days():
    all_days, july = days_of(URBAN), days_of(changed_site(calendar={"first_day": "07-01"}))
    forecasts = [days.day_ahead_forecast[:, days.row_of("2022-07-20")] for days in (all_days, july)]
    np.testing.assert_array_equal(*forecasts)


def modelled_prices(day_ahead):
    prices = np.empty_like(day_ahead)
    for key in range(len(prices)):
        model_spiky_prices(prices[key], day_ahead[key], key, 1)
    return prices


def test_modelled_prices_match_the_figures_of_pjm_western_hub():
    days = days_of(URBAN)
    day_ahead = days.day_ahead_price.T[days.rows_in("train").repeat(30)]
    real_time = modelled_prices(day_ahead).reshape(-1, 24, 4).mean(axis=2)
    z = np.arcsinh(real_time / 0.01) - np.arcsinh(day_ahead[:, ::4] / 0.01)
    assert z.std() == pytest.approx(0.34, abs=0.01)
    assert stats.skew(z, axis=None) == pytest.approx(0.85, abs=0.08)
    for lag, expected in {1: 0.59, 2: 0.42, 4: 0.28}.items():
        assert np.corrcoef(z[:, lag:].flat, z[:, :-lag].flat)[0, 1] == pytest.approx(
            expected, abs=0.02
        )
    assert np.mean(real_time > 2 * day_ahead[:, ::4]) == pytest.approx(0.026, abs=0.006)


@pytest.mark.parametrize("price", [-0.02, 0.0, 0.04, 2.0])
def test_bidding_one_way_earns_nothing_at_any_price(price):
    spreads = (modelled_prices(np.full((20_000, 96), price)) - price).mean(axis=1)
    assert abs(spreads.mean()) < 3 * stats.sem(spreads)


def test_the_price_forecast_lets_the_last_spread_fade():
    market = RealTimeMarket(settlement_minutes=60, persistence=((1, 0.5), (3, 0.0)))
    forecast = forecast_real_time_prices(market, np.full((24, 1), 0.05), np.array([[0.0], [0.09]]))
    assert forecast[:6, 0] == pytest.approx([0.0, 0.09, 0.07, 0.06, 0.05, 0.05])


def arima_autocorrelation(phi, theta, lag):
    """Box and Jenkins' closed form for ARIMA(1, 0, 1)."""
    return (1 + phi * theta) * (phi + theta) / (1 + 2 * phi * theta + theta**2) * phi ** (lag - 1)


def test_arima_errors_have_its_autocorrelation():
    model = mgym.load_site("aircon").forecast_errors.load
    errors = day_ahead_errors(model, np.arange(8000), 96, Stream.LOAD)
    assert errors.std(axis=1) == pytest.approx(0.04, rel=0.04)
    for lag in (1, 2, 8):
        found = np.corrcoef(errors[:-lag].ravel(), errors[lag:].ravel())[0, 1]
        assert found == pytest.approx(arima_autocorrelation(0.9, 0.3, lag), abs=0.01)


def test_pv_errors_may_be_beta_distributed():
    model = mgym.load_site("aircon").forecast_errors.pv
    errors, beta = day_ahead_errors(model, np.arange(4000), 96, Stream.PV)[50], stats.beta(4, 3)
    assert stats.kstest(errors / 0.12 * beta.std() + beta.mean(), beta.cdf).pvalue > 0.01
    assert stats.skew(errors) == pytest.approx(beta.stats("s"), abs=0.1)


def test_normal_prices_and_their_forecast_follow_the_sites_process():
    prices, market = np.empty((4000, 96)), mgym.load_site("aircon").market.real_time
    for key, day in enumerate(prices):
        model_normal_prices(day, np.full(96, 2.0), key, 1, (0.05, 0.8, 0.3))
    assert stats.kstest(prices[:, 40], stats.norm(2, 0.1).cdf).pvalue > 0.01
    for hours, share in market.persistence:
        lag = round(4 * hours)
        assert share == pytest.approx(arima_autocorrelation(0.8, 0.3, lag), abs=0.01)
        assert np.corrcoef(prices[:, 9], prices[:, 9 + lag])[0, 1] == pytest.approx(share, abs=0.04)
