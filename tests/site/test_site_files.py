import pytest

import mgym
from mgym.site import load_site, save_site
from support import changed_site, crowded_site


def site_file(folder, text, name="mine.yaml", encoding="utf-8"):
    (folder / name).write_text(text, encoding=encoding)
    return folder / name


@pytest.mark.parametrize("site", [load_site("nordic"), crowded_site()], ids=lambda site: site.name)
def test_a_saved_site_loads_back_equal(site, tmp_path):
    save_site(site, tmp_path / "site.yaml")
    assert load_site(tmp_path / "site.yaml") == site


def test_extending_changes_only_what_is_named(tmp_path):
    site_file(tmp_path, "extends: urban\ngrid: {export_limit_kw: 5}", "parent.yaml")
    site = load_site(site_file(tmp_path, "extends: parent.yaml\ngrid: {import_limit_kw: 9}"))
    assert site == changed_site(name="mine", grid={"import_limit_kw": 9, "export_limit_kw": 5})
    assert site.grid.transmission_fee == 0.01


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_windows_encodings_read_the_same(tmp_path, encoding):
    path = site_file(tmp_path, "extends: urban\r\nname: Århus\r\n", encoding=encoding)
    assert load_site(path) == changed_site(name="Århus")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("bateries: []", "unknown key 'bateries'. The nearest is 'batteries'"),
        ("grid: {export_limit: 0}", "'grid.export_limit'. The nearest is 'export_limit_kw'"),
        ("pv: [{name: a, peak_kW: 1, profile: b}]", r"'pv\[0\].peak_kW'. The nearest is 'peak_kw'"),
        ("market: {peak_regulation: {prize: 1}}", "The nearest is 'price'"),
        ("grid: {transmission_fee: -1}", "transmission_fee is -1, but should be greater than or"),
        ("grid: {transmission_fee: .nan}", "transmission_fee is nan, but should be a finite"),
        ("grid: {export_limit_kw: no}", "export_limit_kw: should be a number, not yes or no"),
        ("grid: 3", "grid should be a section"),
        ("pv: {name: a}", "pv should be a list"),
        ("pv: {roof: {peak_kw: 1}}", "pv has no 'roof' to change. The nearest is 'roofs'"),
        ("timezone: Europe/Berln", "The nearest is 'Europe/Berlin'"),
        ("weather: {temperature: {fiel: a}}", "'weather.temperature.fiel'. The nearest is 'file'"),
        ("loads: [{name: a, profile: b}]", r"loads\[0\]: mean_kw is missing"),
        ("timing: {intraday_minutes: 7}", "should be 5, 15, 30 or 60"),
        ("timing: {intraday_minutes: 30}", "settlement_minutes .15. should be at least"),
        ("market: {peak_regulation: {end_hour: 9}}", "start_hour .11. should be before end_hour"),
        ("market: {real_time: {persistence: [[2, 1], [1, 1]]}}", "rising hours"),
        ("calendar: {first_day: 13-01}", "first_day: '13-01' should be a month and a day"),
        ("batteries: []\nzones: []", "nothing to control: add one of batteries"),
        ("weather: null", "need a 'weather' section"),
        ("pv: [{name: battery, peak_kw: 1, profile: b}]", "2 assets have the name 'battery'"),
        ("name: a\nname: b", "line 3: the key 'name' appears twice"),
        ("name: [", "line 2"),
        ("name: !!python/object/apply:os.getcwd []", "could not determine a constructor"),
        ("format: 2", "has format 2, and this mgym reads format 1"),
    ],
)
def test_a_mistake_names_the_file_the_field_and_the_cure(tmp_path, text, message):
    with pytest.raises(mgym.InputError, match=f"mine.yaml.*{message}"):
        load_site(site_file(tmp_path, f"extends: urban\n{text}"))


@pytest.mark.parametrize(
    ("text", "message"),
    [("", "should hold keys and values"), ("extends: mine.yaml", "extends itself")],
)
def test_a_file_that_is_no_site_is_refused(tmp_path, text, message):
    with pytest.raises(mgym.InputError, match=message):
        load_site(site_file(tmp_path, text))


def test_an_unknown_site_gets_the_nearest():
    with pytest.raises(mgym.InputError, match="The nearest is 'zero_export'"):
        load_site("zero-export")


@pytest.mark.parametrize(
    ("kind", "change", "message"),
    [
        ("batteries", {"charge_efficiency": 90}, "is 90, but should be less than or equal to 1"),
        ("batteries", {"initial_soc": 0.95}, r"initial_soc \(0.95\) should be at most max_soc"),
        ("zones", {"min_c": 25}, r"min_c \(25\) should be below max_c \(24\)"),
        ("zones", {"min_kw": 3}, r"min_kw \(3\) should be at most max_kw \(2\)"),
        ("zones", {"min_kw": 0}, "a switching_cost needs a min_kw"),
        ("zones", {"mode": "cool"}, "should be 'cooling' or 'heating'"),
    ],
)
def test_an_impossible_asset_is_refused(kind, change, message):
    with pytest.raises(mgym.InputError, match=message):
        getattr(load_site("urban"), kind)[0].replace(**change)


def test_assets_are_changed_and_removed_by_name(tmp_path):
    text = "extends: urban\nzones: {residents: null, offices: {rooms: 010}}"
    assert load_site(site_file(tmp_path, text)).zones == (
        changed_site().zones[1].replace(rooms=10),
    )


def test_paths_are_relative_to_the_file_that_names_them(tmp_path):
    (tmp_path / "base").mkdir()
    price = "extends: {}\nmarket: {{day_ahead_price: {{{}}}}}".format
    site_file(tmp_path / "base", price("urban", "file: a.csv, unit: ct/kWh, where: {a: 1}"))
    kept, other = (
        load_site(site_file(tmp_path, price("base/mine.yaml", keys))).market.day_ahead_price
        for keys in ("where: {a: 2}", "file: b.csv")
    )
    assert (kept.file, kept.unit, kept.where) == (tmp_path / "base/a.csv", "ct/kWh", (("a", "2"),))
    assert (other.file, other.unit) == (tmp_path / "b.csv", None)


ALIASES = "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n}, ' * 9}]\n" for n in range(9))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name: " + "[" * 5000, "nested more than 20 deep"),
        ("name: &a [*a]", "nested more than 20 deep"),
        (f"a0: &a0 x\n{ALIASES}", "more than 500,000 values"),
        ("#" * 2**22, "larger than 2 MiB"),
    ],
    ids=["deep", "endless", "aliases", "large"],
)
def test_a_file_beyond_a_limit_is_refused(tmp_path, text, message):
    with pytest.raises(mgym.InputError, match=message):
        load_site(site_file(tmp_path, text))


def test_one_forecast_error_changes_alone_in_a_file_as_in_python(tmp_path):
    (tmp_path / "a.yaml").write_text(
        "extends: feeder\nforecast_errors: {temperature: {day_ahead: 2}}"
    )
    replaced = load_site("feeder").replace(forecast_errors={"temperature": {"day_ahead": 2}})
    assert load_site(tmp_path / "a.yaml").forecast_errors == replaced.forecast_errors
