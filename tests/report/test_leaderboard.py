import csv
import json

import pytest
from markdown_it import MarkdownIt

import mgym
from mgym.report.boards import boards_of
from mgym.report.leaderboard import write_leaderboard
from mgym.report.overview import tables_of
from mgym.report.tables import table_of
from support import run_command

TASK = "NordicIntraday"
NAME, DESCRIPTION = "=1|</script><b>[a](b)_x_", "@SUM(1);=2\n# *a* & 5% \\input{x} $y$ \x1b[2J"


def store(folder, policy, days=2, **options):
    return mgym.evaluate(TASK, policy, split="validation", days=days, out=folder, **options)


def column(table, heading):
    return {row["Policy"].text: row[heading] for row in table.rows}


def read(folder, suffix):
    return (folder / f"leaderboard.{suffix}").read_text(encoding="utf-8")


def test_only_results_on_the_same_episodes_are_ranked_together(tmp_path):
    for policy in ("random", "hindsight", "passive"):
        store(tmp_path, policy)
    store(tmp_path / "copy", "passive")
    store(tmp_path / "more", "rule", days=3)
    boards = sorted(write_leaderboard(tmp_path), key=lambda board: -len(board.entries))
    assert [[entry.label for entry in board.entries] for board in boards] == [
        ["hindsight *", "passive", "random"],
        ["rule"],
    ]


def test_one_file_gets_its_row_among_the_references_in_two_commands(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.py").write_text("def act(seen):\n    return [0.01, 0, 0]")
    run_command("evaluate", "UrbanIntraday", "--policy", "mine.py:act", "--out", "results")
    rows = {
        each["policy"]: each for each in json.loads(run_command("leaderboard", "results", "--json"))
    }
    assert set(rows) > {"mine.py:act", "hindsight", "mpc", "paper", "ppo", "passive", "random"}
    mine = rows["mine.py:act"]
    assert mine["over_paper"] == pytest.approx(mine["score"] - rows["paper"]["score"])
    assert mine["over_paper_high"] < 0 < rows["mpc"]["over_paper_low"]


def test_a_submission_cannot_take_a_references_name_and_a_rerun_is_listed_once():
    impostor = mgym.evaluate(TASK, "passive", name="paper")
    (board,) = boards_of([impostor, mgym.evaluate(TASK, "passive")], references=True)
    table = table_of(board)
    scores = column(table, "Score")
    assert scores["paper"].value > scores["paper (2)"].value == 0
    assert "passive (2)" not in scores
    assert column(table, "Against paper")["paper (2)"].text.endswith("worse")


def test_training_seeds_under_one_name_share_a_row(tmp_path):
    seeds = [word for seed in (0, 1) for word in ("--policy", f"ppo,seed={seed}")]
    words = ["evaluate", TASK, *seeds, "--name", "mine", "--split", "validation", "--out", tmp_path]
    scores = [each["score"] for each in json.loads(run_command(*words, "--json"))["results"]]
    (row,) = json.loads(run_command("leaderboard", tmp_path, "--json"))
    assert scores[0] != scores[1]
    assert (row["runs"], row["score"]) == (2, pytest.approx(sum(scores) / 2))
    with pytest.raises(mgym.InputError, match="--name is for one policy"):
        run_command(*words, "--policy", "rule")


def test_it_opens_with_a_matrix_and_takes_means_only_over_the_same_tasks():
    tasks = ("BatterySizing", TASK, "VirtualStorageSizing")
    results = [mgym.evaluate(task, "passive", name="Task") for task in tasks]
    boards = boards_of([*results, mgym.evaluate(TASK, "passive", name="once")], references=True)
    papers = [column(table_of(board), "Score")["paper"].value for board in boards]
    matrix, means, *_ = tables_of(boards)
    assert [row[0] for row in matrix.texts] == [f"{task}-v0" for task in tasks]
    assert [row["paper"].value for row in matrix.rows] == papers
    assert [row["once"].text for row in matrix.rows] == ["", "0.00", ""]
    assert [row["Task"].mark for row in matrix.rows] == ["worse"] * 3
    assert matrix.rows[0]["paper"].mark == "best" != matrix.rows[0]["hindsight *"].mark
    order = matrix.headings
    assert order.index("hindsight *") < order.index("mpc") < order.index("random")
    assert column(means, "Score")["paper"].value == pytest.approx(sum(papers) / 3)
    assert column(means, "Worse than paper")["Task"].value == 3
    assert not {"mpc", "once"} & set(column(means, "Score"))


def test_every_form_shows_the_score_and_what_is_modelled(tmp_path):
    result = store(tmp_path, "random")
    write_leaderboard(tmp_path)
    for suffix in ("html", "md", "tex"):
        assert f"{result.score:.3f}" in read(tmp_path, suffix)
        assert "Modelled data: denmark/pv" in read(tmp_path, suffix)
    (row,) = csv.DictReader(read(tmp_path, "csv").splitlines())
    assert (float(row["score"]), row["modelled"][:10]) == (result.score, "denmark/pv")


def test_names_and_descriptions_stay_text(tmp_path):
    store(tmp_path, "passive", name=NAME, description=DESCRIPTION)
    assert "\x1b" not in run_command("leaderboard", tmp_path)
    parsed = MarkdownIt("commonmark").enable("table").parse(read(tmp_path, "md"))
    inline = [part for token in parsed for part in token.children or []]
    assert {part.type for part in inline} == {"text"}
    assert NAME in [part.content for part in inline]
    latex = read(tmp_path, "tex")
    assert r"\# {*}a{*} \& 5\% \textbackslash{}input\{x\} \$y\$" in latex
    assert r"=1\textbar{}\textless{}/script\textgreater{}" in latex
    (row,) = csv.DictReader(read(tmp_path, "csv").splitlines())
    assert (row["policy"], row["description"][:13]) == (f"'{NAME}", "'@SUM(1);'=2 ")
