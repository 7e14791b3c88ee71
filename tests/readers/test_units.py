"""Cents in any spelling, and a meter's channels with their direction."""

import json

import pytest

import mgym
from mgym.data.own_series import Setting, own_steps
from mgym.data.site_days import days_of
from mgym.site import TimeSeries
from support import run_command

HOURS = [f"2025-03-01 {hour:02}:00" for hour in range(24)]


def table(header, *cells):
    return "\n".join([header, *(f"{hour},{row}" for hour in HOURS for row in cells)])


@pytest.mark.parametrize(
    ("name", "factor", "currency"),
    [
        *(
            (name, 0.01, "EUR")
            for name in (
                *("Price (cEUR/kWh)", "Prix (c€/kWh)", "Preis [ct€/kWh]", "Price (€ct/kWh)"),
                *("Price (cent EUR/kWh)", "Price (EUR cent/kWh)", "Price (Eurocent/kWh)"),
                *("price_ceur_kwh", "price_eurct_per_kwh", "price_cents_eur_per_kwh", "c€/kWh"),
                *("Price in cents (EUR/kWh)", "Price ct EUR/kWh", "Prix (centimes d'euro/kWh)"),
                *("Precio (cént. €/kWh)", "price_c_eur_kwh", "PriceCentEUR/kWh"),
            )
        ),
        *((name, 0.01, "USD") for name in ("Price (USc/kWh)", "US¢/kWh", "(¢USD/kWh)")),
        *((name, 0.01, "GBP") for name in ("Price (GBp/kWh)", "Rate (pence/kWh)", "p/kWh")),
        *((name, 0.01, None) for name in ("Price (cts/kWh)", "price_cents_per_kwh")),
        ("Price (cEUR/MWh)", 1e-5, "EUR"),
        *((name, 0.01, "EUR") for name in ("Preis in Cent (EUR/kWh)", "Price ct (EUR/kWh)")),
        ("Price (AUc/kWh)", 0.01, "AUD"),
        *((name, 1e-3, "USD") for name in ("LMP_CT_USD_MWh", "price_zone_c_usd_mwh")),
        ("Price (EUR/kWh) incl. 2 cents fee", 1, "EUR"),
        ("Price (GBP/kWh)", 1, "GBP"),
        ("Price (CHF/kWh)", 1, "CHF"),
        ("Price (CAD/MWh)", 1e-3, "CAD"),
        *((name, 1, "EUR") for name in ("Recent EUR/kWh", "Zone C EUR/kWh", "electric_eur_kwh")),
    ],
)
def test_cents_are_hundredths_of_their_currency(read, name, factor, currency):
    unit = read(table(f"time,{name}", "10"), timezone="UTC").unit
    assert (unit.factor, unit.currency) == (pytest.approx(factor), currency)


@pytest.mark.parametrize("cents", ["cent", "cts", "pence", "ct", "GBp", "USc"])
def test_a_column_of_currencies_leaves_cents_cents(read, cents):
    text = table(f"time,Price ({cents}/kWh),Currency", "10,GBP")
    assert read(text, timezone="UTC").unit.factor == 0.01


def nem12(**kwh):
    units = {"Q": "kVArh", "K": "kVArh"}
    records = (
        f"200,1,,,{name},N1,7,{units.get(name[0], 'kWh')},60,\n300,20250301,{f'{value},' * 24}A"
        for name, value in kwh.items()
    )
    return "\n".join(["100,NEM12", *records, "900"])


@pytest.fixture
def bill(tmp_path):
    """For each hour: 1 for a kWh that is imported, and -0.1 for one that is exported."""

    def hourly_bill(text, *options):
        (tmp_path / "m.csv").write_text(text)
        (tmp_path / "t.yaml").write_text("energy: [{price: 1}]\nexport: [{price: 0.1}]")
        words = ("--tariff", tmp_path / "t.yaml", "--timezone", "UTC+10", "--json", *options)
        (month,) = json.loads(run_command("bill", tmp_path / "m.csv", *words))["months"]
        return month["energy"] / 24

    return hourly_bill


@pytest.mark.parametrize(
    ("text", "options", "money"),
    [
        (nem12(E1=3, Q1=7), (), 3),
        (nem12(E1=3, B1=1, Q1=7, K1=7), (), 2),
        (nem12(B1=2), (), -0.2),
        (nem12(B1=2, B2=1, K1=7), (), -0.3),
        (nem12(E1=3, B1=2), ("--column", "B1"), -0.2),
        (table("time,kWh,kVArh", "3,7"), (), 3),
        (table("time,Export (kWh)", "2"), (), -0.2),
        (table("time,Export (kWh)", "-2"), (), -0.2),
        (table("time,Import (kWh),Export (kWh)", ",2"), (), -0.2),
        (table("time,Import/Export (kWh)", "2"), (), 2),
        (table("time,B1 (kWh),B2 (kWh)", "2,3"), ("--column", "B1"), 2),
        (table("time,Received from grid (kWh),Delivered to grid (kWh)", "3,1"), (), 2),
        (table("time,Import (kWh),Building", "3,B2"), (), 3),
        (table("time,Consumption (kWh),Rate,File type", "3,B1,CSV export"), (), 3),
        (table("time,Load excl. export (kWh)", "3"), (), 3),
        (table("time,Injection moulding (kWh)", "3"), (), 3),
        (table("time,Bezug (kWh),Lieferung (kWh)", "3,1"), (), 2),
        (table("time,Direction,kWh", "Export,2"), (), -0.2),
        (table("time,Register,kWh", "Afname,3", "Injectie,2"), ("--where", "Register=Inj*"), -0.2),
        (table("time,Direction,kWh", "A+,3", "A-,1"), (), 2),
        (table("time,Flow,kWh", "In,3", "Out,1"), (), 2),
        (table("time,Channel,Direction,kWh", "E1,Import,3", "E2,Export,1"), (), 2),
        (table("time,Channel,Direction,kWh", "Usage,Import,3", "Usage,Export,1"), (), 2),
        (table("time,Channel,Direction,kWh", "1,In,3", "2,In,2", "1,Out,1"), (), 4),
    ],
    ids=range(24),
)
def test_a_channel_counts_with_its_direction(bill, text, options, money):
    assert bill(text, *options) == pytest.approx(money)


def test_a_single_export_among_many_imports_is_seen(read):
    rows = [
        f"{1_700_000_100 + 900 * at},{'Export' if at == 333 else 'Import'},1" for at in range(999)
    ]
    assert read("\n".join(["time,Type,kWh", *rows])).intervals.values.sum() == 997


def test_directions_that_are_not_understood_are_not_added_up(read):
    rows = [f"{hour},{'ab'[at % 2]},1" for at, hour in enumerate(HOURS)]
    with pytest.raises(mgym.InputError, match="which of 'a', 'b' under 'Direction'"):
        read("\n".join(["time,Direction,kWh", *rows]), timezone="UTC")


@pytest.mark.parametrize("scale", [None, -1])
def test_a_site_with_a_load_for_each_channel_has_their_net_exchange(scale, tmp_path):
    (tmp_path / "m.csv").write_text(table("time (UTC),Import (kWh),Export (kWh)", "3,1"))
    loads = [
        {"name": name, "profile": {"file": tmp_path / "m.csv", "column": name, "scale": factor}}
        for name, factor in (("Import", None), ("Export", scale))
    ]
    days = days_of(mgym.load_site("home").replace(timezone="UTC", loads=loads))
    assert days.actual["load_kw"][:, days.measured[0]] == pytest.approx(2)


@pytest.mark.parametrize("scale", [None, 0.01])
def test_a_scale_that_made_up_for_cents_does_not_count_twice(scale, tmp_path):
    (tmp_path / "p.csv").write_text(table("time (UTC),Price (cUSD/kWh)", "12"))
    prices = TimeSeries(file=tmp_path / "p.csv", scale=scale)
    steps = own_steps(prices, "price", Setting("UTC", "USD", 24, 0), 1.0)
    assert steps.means == pytest.approx(0.12)


def test_a_scale_beside_cents_that_were_always_read_as_such_still_counts(tmp_path):
    (tmp_path / "p.csv").write_text(table("time (UTC),Price (ct/kWh)", "1200"))
    prices = TimeSeries(file=tmp_path / "p.csv", scale=0.01)
    steps = own_steps(prices, "price", Setting("UTC", "USD", 24, 0), 1.0)
    assert steps.means == pytest.approx(0.12)
