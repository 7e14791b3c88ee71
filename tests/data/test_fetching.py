"""On made-up files, from a server of the test's own."""

import hashlib
import json
import os
import socket
import subprocess
import sys
from collections import Counter
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from threading import Thread

import numpy as np
import pandas as pd
import pytest

import mgym
from mgym.data import cambridge
from mgym.data.archives import Archive
from mgym.data.site_days import days_of
from support import run_command

FILES = {f"some data/{number}.csv": f"file {number}".encode() for number in range(20)}
REAL_COPY = os.environ.get("MGYM_DATA")


def laid_out(files, folder):
    for path, content in files.items():
        (folder / path).parent.mkdir(parents=True, exist_ok=True)
        (folder / path).write_bytes(content)
    return {path: hashlib.sha256(content).hexdigest() for path, content in files.items()}


@pytest.fixture(autouse=True)
def _own_cache(tmp_path, monkeypatch):
    monkeypatch.setattr("mgym.data.archives.cache_folder", lambda: tmp_path / "cache")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.delenv("MGYM_DATA", raising=False)


@pytest.fixture
def served(tmp_path):
    """An archive, the folder that its server serves, and how often each file was asked for."""
    asked, folder = Counter(), tmp_path / "makers"

    class Counting(SimpleHTTPRequestHandler):
        def log_message(self, *_):
            pass

        def send_head(self):
            asked[self.path] += 1
            return super().send_head()

    checksums = laid_out(FILES, folder)
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Counting, directory=folder)) as server:
        Thread(target=server.serve_forever, args=(0.01,)).start()
        address = f"http://127.0.0.1:{server.server_port}"
        yield Archive("made-up", address, "the makers' zip", checksums), folder, asked
        server.shutdown()


def test_the_first_read_fetches_every_file_and_later_ones_none(served, capsys):
    archive, _, asked = served
    assert [archive.read(path) for path in FILES] == list(FILES.values())
    assert archive.fetch() == 0
    assert list(asked.values()) == [1] * len(FILES)
    assert capsys.readouterr().err.count("Fetching made-up") == 1


def test_a_fetch_that_broke_off_goes_on_with_what_is_missing(served):
    archive, folder, asked = served
    (folder / "some data/19.csv").unlink()
    with pytest.raises(mgym.InputError, match=r"19.csv: 404 .* have arrived are kept"):
        archive.fetch()
    laid_out(FILES, folder)
    assert archive.fetch() == 1
    assert asked.total() == len(FILES) + 1


def test_a_wrong_checksum_is_refused_and_nothing_of_it_is_kept(served):
    archive, folder, _ = served
    (folder / "some data/3.csv").write_text("edited")
    with pytest.raises(mgym.InputError, match=r"3.csv has another checksum"):
        archive.read("some data/3.csv")
    assert not [each for each in archive.folder.rglob("*/*") if b"edited" in each.read_bytes()]


def test_a_file_that_was_damaged_in_the_cache_is_fetched_anew(served):
    archive, *_ = served
    archive.fetch()
    (archive.folder / "some data/3.csv").write_text("fil")
    assert archive.read("some data/3.csv") == b"file 3"


def test_two_processes_at_once_fetch_each_file_once(served, tmp_path):
    archive, _, asked = served
    code = f"from mgym.data.archives import Archive; print({archive!r}.fetch())"
    environment = os.environ | {"MGYM_CACHE": str(tmp_path / "cache")}
    start = partial(subprocess.Popen, [sys.executable, "-c", code], env=environment, stdout=-1)
    assert sorted(int(each.communicate()[0]) for each in [start(), start()]) == [0, len(FILES)]
    assert list(asked.values()) == [1] * len(FILES)
    assert archive.fetch() == 0


def test_with_no_network_one_message_says_what_to_do_and_that_works(served, monkeypatch):
    working, folder, _ = served
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"http://127.0.0.1:{deaf.getsockname()[1]}"
        archive = Archive("made-up", address, working.by_hand, working.checksums)
        with pytest.raises(mgym.InputError, match=r"no answer. .* the makers' zip, set MGYM_DATA"):
            archive.fetch()
        monkeypatch.setenv("MGYM_DATA", str(folder / "elsewhere"))
        with pytest.raises(mgym.InputError, match=r"elsewhere.*: No such file"):
            archive.fetch()
        for copy in (folder, working.address):
            monkeypatch.setenv("MGYM_DATA", str(copy))
            assert archive.fetch()
            (archive.folder / "some data/3.csv").unlink()


def test_a_cache_that_cannot_be_written_is_named(served, tmp_path):
    (tmp_path / "cache").touch()
    with pytest.raises(mgym.InputError, match="Set MGYM_CACHE"):
        served[0].fetch()


@pytest.fixture
def made_up_campus(tmp_path, monkeypatch):
    """Four days, in the makers' layout. Each hour's value is its number, but for some gaps."""
    hours = pd.date_range("2020-01-01", periods=96, freq="h", name="datetime")
    load_kwh = 1.0 + np.arange(96)
    load_kwh[[5, 6, 30, 31, 32]] = 0
    columns = {
        "cambridge/load_42": {"equipment load [kWh]": load_kwh},
        "cambridge/irradiance": {"degC": 5.0, "%": 90.0, "W/m2": np.arange(96.0)},
    }
    files = {
        f"{cambridge.catalogue()[name].folder}/2020.csv": pd.DataFrame(own, hours).to_csv().encode()
        for name, own in columns.items()
    }
    archive = Archive("cambridge", str(tmp_path), "", laid_out(files, tmp_path))
    monkeypatch.setattr(cambridge, "archive", lambda: archive)


def test_zeros_are_gaps_of_which_short_ones_are_filled(made_up_campus):
    load = cambridge.daily_of("cambridge/load_42")
    assert load.dates.astype(str).tolist() == ["2020-01-01", "2020-01-03", "2020-01-04"]
    assert load.values[0].tolist() == list(range(1, 25))
    assert load.filled_hours == 2


def test_irradiance_counts_for_the_hour_before_its_stamp(made_up_campus):
    assert cambridge.daily_of("cambridge/irradiance").values[0, :2].tolist() == [0.001, 0.002]


def test_a_screened_load_keeps_the_clean_days_after_those_that_give_its_size(tmp_path, monkeypatch):
    kw = np.tile(np.tile([40.0, 60.0], 12), (21, 1))
    kw[0, 3], kw[16, 3], kw[17, 6:18], kw[18, 3] = 0, 0, 50, 900  # gaps, a stuck meter and a spike
    kw[19], kw[20] = kw[19] / 10, 2 * kw[20]
    hours = pd.date_range("2020-01-01", periods=kw.size, freq="h", name="datetime")
    path = f"{cambridge.catalogue()['cambridge/screened_42'].folder}/2020.csv"
    files = {path: pd.Series(kw.ravel(), hours).to_csv().encode()}
    archive = Archive("cambridge", str(tmp_path), "", laid_out(files, tmp_path))
    monkeypatch.setattr(cambridge, "archive", lambda: archive)
    load = cambridge.daily_of("cambridge/screened_42")
    assert load.dates.astype(str).tolist() == ["2020-01-16", "2020-01-21"]
    assert load.values[:, :2].tolist() == [[0.8, 1.2], [1.6, 2.4]]


@pytest.mark.parametrize("damage", [b"", b"PK\x03\x04 cut short", b"\0" * 99])
def test_a_series_is_worked_out_once_and_again_if_its_copy_is_damaged(served, damage):
    archive, calls = served[0], []

    def derived():
        return archive.derived("squares", lambda: calls.append(1) or {"values": np.arange(3) ** 2})

    assert [derived()["values"].tolist() for _ in range(2)] == [[0, 1, 4]] * 2
    assert len(calls) == 1
    (archive.folder / "derived" / "squares.npz").write_bytes(damage)
    assert derived()["values"].tolist() == [0, 1, 4]


def test_the_command_says_what_it_fetched(made_up_campus):
    counts = [json.loads(run_command("data", "fetch", "--json"))["fetched"] for _ in range(2)]
    assert counts == [2, 0]


def test_a_wrong_name_is_refused_without_fetching(tmp_path):
    site = mgym.load_site("home").replace(loads={"meter": {"profile": "cambridge/load_4200"}})
    with pytest.raises(mgym.InputError, match="The nearest is 'cambridge/load_"):
        days_of(site)
    assert not (tmp_path / "cache").exists()


@pytest.mark.skipif(not REAL_COPY, reason="MGYM_DATA names no copy of the campus data")
def test_the_real_series_have_the_sun_at_noon_and_a_building_plays(monkeypatch):
    """The sun's place is pvlib's. An hour's shift would move the mean day by a whole hour."""
    import pvlib

    monkeypatch.setenv("MGYM_DATA", REAL_COPY)
    sun = cambridge.daily_of("cambridge/irradiance")
    middles = pd.date_range(str(sun.dates[0]), periods=sun.values.size, freq="h", tz="UTC")
    height = pvlib.solarposition.get_solarposition(middles + pd.Timedelta("30min"), 52.23, -0.46)
    clear = np.sin(np.radians(height["elevation"].to_numpy())).clip(0).reshape(-1, 24)
    measured, expected = (
        np.average(range(24), weights=each.sum(0)) for each in (sun.values, clear)
    )
    assert measured == pytest.approx(expected, abs=0.3)
    site = Path(__file__).parents[2] / "examples" / "campus_building.yaml"
    result = mgym.evaluate("HomesMonth", "rule", site=site, split="validation", days=2)
    assert 0 < result.score < 1
