import json

import pytest

import mgym
from mgym.site.tariff_files import load_tariff

ALWAYS = [[0] * 24] * 12
PLAIN = {
    "energyratestructure": [[{"rate": 0.1, "adj": 0.02}]],
    "energyweekdayschedule": ALWAYS,
    "energyweekendschedule": ALWAYS,
}
FLAT_DEMAND = {"flatdemandstructure": [[{"rate": 5}]], "flatdemandmonths": [0] * 12}


@pytest.fixture
def loaded(tmp_path):
    def load(content):
        (tmp_path / "rate.json").write_text(json.dumps(content))
        return load_tariff(tmp_path / "rate.json")

    return load


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"lookbackpercent": 0.6}, "lookbackpercent would change the bill"),
        (
            FLAT_DEMAND | {"lookbackpercent": 1, "lookbackrange": 9, "lookbackmonths": [1, 0] * 6},
            "lookbackpercent would change the bill",
        ),
        ({"demandratchetpercentage": [0.35] * 12}, "demandratchetpercentage would"),
        ({"coincidentratestructure": [[{"rate": 3}]]}, "coincidentratestructure would"),
        ({"fueladjustmentsmonthly": [0.01] * 12}, "fueladjustmentsmonthly would"),
        ({"annualmincharge": 100}, "annualmincharge would"),
        ({"somethingnew": "4.5"}, "somethingnew would"),
        ({"mincharge": 100, "minchargeunits": "$/year"}, r"mincharge in '\$/year'"),
        ({"dgrules": "Buy All Sell All"}, "dgrules is 'Buy All Sell All'"),
        (FLAT_DEMAND | {"flatdemandunit": "kVA"}, "flatdemandunit is 'kVA'"),
        (FLAT_DEMAND | {"demandunits": "hp"}, "demandunits is 'hp'"),
        (FLAT_DEMAND | {"demandwindow": 45}, "demandwindow is 45"),
        (FLAT_DEMAND | {"flatdemandmonths": [1] * 12}, "names period 1, for which flatdemands"),
        (
            {"energyratestructure": [[{"rate": 1, "max": 9, "unit": "kWh/kW"}, {"rate": 2}]]},
            "kwh/kw",
        ),
        ({"energyratestructure": [[{"rate": 1}, {"rate": 2}]]}, "needs a max"),
        ({"energyratestructure": [[{"unit": "kWh"}]]}, r"structure\[0\] has a tier with no rate"),
        ({"energyratestructure": [[{"rate": "dear"}]]}, "'dear' where a number should be"),
        ({"energyratestructure": [[{"rate": None, "adj": 1}]]}, "a tier with no rate"),
        ({"energyratestructure": None}, "no energyratestructure"),
        ({"energyweekendschedule": [[2] * 24] * 12}, "energyweekendschedule names period 2"),
        ({"energyweekendschedule": [[0] * 23] * 12}, "should have 12 months of 24 hours"),
        ({"demandratestructure": [[{"rate": 3}]]}, "demandweekdayschedule should have"),
    ],
)
def test_what_is_not_modelled_is_refused_by_name(changes, message, loaded):
    with pytest.raises(mgym.InputError, match=f"rate.json: .*{message}"):
        loaded(PLAIN | changes)


def test_what_changes_no_bill_is_passed_over(loaded):
    harmless = {
        "lookbackpercent": 0.0,
        "lookbackmonths": [False] * 12,
        "demandratchetpercentage": [0] * 12,
        "demandratestructure": [[{"rate": 0, "max": 50}]],
        "peakkwcapacitymax": 200,
        "revisions": [1433408708],
        "energyattrs": [{"Discount": "-0.001"}],
        "description": "Made up",
    }
    assert loaded({"items": [PLAIN | harmless]}) == loaded(PLAIN)
    assert loaded(PLAIN).energy[0].price == pytest.approx(0.12)


def test_reactive_power_is_left_out_with_a_warning(loaded, caplog):
    assert loaded(PLAIN | {"demandreactivepowercharge": 0.5}) == loaded(PLAIN)
    assert caplog.text.count("demandreactivepowercharge is left out") == 1


def test_the_databases_dump_reads_like_its_api(loaded):
    dumped = {
        "energyRateStrux": [{"energyRateTiers": PLAIN["energyratestructure"][0]}],
        "energyWeekdaySched": ALWAYS,
        "energyWeekendSched": ALWAYS,
        "flatDemandStrux": [{"flatDemandTiers": [{"rate": 5}]}],
        "flatDemandMonths": [0] * 12,
    }
    assert loaded(dumped) == loaded(PLAIN | FLAT_DEMAND)


@pytest.mark.parametrize("content", [{"items": []}, {"items": [PLAIN, PLAIN]}, 7])
def test_a_file_holds_one_record(content, loaded):
    with pytest.raises(mgym.InputError, match=r"records of the Utility Rate Database\. Keep one"):
        loaded(content)


def test_a_ratchet_and_kva_are_read_with_the_users_own_fields(loaded):
    own = {"power_factor": 0.8, "billing_day": 9, "flatdemandunit": "kVA"}
    tariff = loaded(PLAIN | FLAT_DEMAND | own | {"lookbackpercent": 0.6, "lookbackrange": 6})
    (charge,) = tariff.demand
    assert (tariff.billing_day, charge.first_price) == (9, charge.price / 0.8)
    assert (charge.ratchet.share, charge.ratchet.months) == (0.6, 6)
