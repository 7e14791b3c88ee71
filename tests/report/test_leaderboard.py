import csv

import mgym
from mgym.report.leaderboard import write_leaderboard


def store(folder, policy, days=2, **options):
    result = mgym.evaluate("NordicIntraday", policy, split="validation", days=days, **options)
    result.save(folder)
    return result


def test_only_results_on_the_same_episodes_are_ranked_together(tmp_path):
    for policy in ("random", "hindsight", "passive"):
        store(tmp_path, policy)
    store(tmp_path / "more", "rule", days=3)
    boards = sorted(write_leaderboard(tmp_path), key=lambda board: -len(board.results))
    assert [[row[0] for row in board.rows] for board in boards] == [
        ["hindsight *", "passive", "random"],
        ["rule"],
    ]


def test_every_form_shows_the_score_and_what_is_modelled(tmp_path):
    result = store(tmp_path, "random")
    write_leaderboard(tmp_path)
    for suffix in ("html", "md"):
        text = (tmp_path / f"leaderboard.{suffix}").read_text(encoding="utf-8")
        assert f"{result.score:.3f}" in text
        assert "Modelled data: denmark/pv" in text
    with (tmp_path / "leaderboard.csv").open(newline="") as file:
        (row,) = csv.DictReader(file)
    assert float(row["score"]) == result.score


def test_a_name_stays_text(tmp_path):
    store(tmp_path, "passive", name="=1|</script><b>")
    write_leaderboard(tmp_path)
    assert "</script><b>" not in (tmp_path / "leaderboard.html").read_text(encoding="utf-8")
    assert r"| =1\|\</script\>\<b\> |" in (tmp_path / "leaderboard.md").read_text(encoding="utf-8")
    assert ",'=1|" in (tmp_path / "leaderboard.csv").read_text(encoding="utf-8")
