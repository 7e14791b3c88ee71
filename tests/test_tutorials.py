import json
import re

import pytest

from manual.tutorials import NOTEBOOK, TUTORIALS, followed, pictures_of

NUMBER = r"-?\d+\.\d*"


def outputs_of(page):
    """The words, and the figures among them."""
    text = "".join(re.findall(r"```text\n(.*?)```", page, re.DOTALL))
    return re.sub(NUMBER, " # ", text).split(), [float(each) for each in re.findall(NUMBER, text)]


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("tutorial", TUTORIALS, ids=lambda path: path.stem)
def test_a_tutorial_prints_what_it_shows_and_draws_its_picture(tutorial, tmp_path):
    shown = tutorial.read_text(encoding="utf-8")
    (words, figures), expected = outputs_of(followed(tutorial, tmp_path)), outputs_of(shown)
    assert words == expected[0] != []
    if tutorial.stem == "own-learner":  # training differs from processor to processor
        curve = slice(4, -3)
        assert figures[curve][-1] > 0.05
        del figures[curve], expected[1][curve]
    assert figures == pytest.approx(expected[1], rel=0.01, abs=0.011)
    assert [(tmp_path / each).is_file() for each in pictures_of(shown)] == [True]


def test_the_notebook_has_the_first_tutorials_code():
    cells = json.loads(NOTEBOOK.read_bytes())["cells"]
    code = ["".join(cell["source"]) + "\n" for cell in cells if cell["cell_type"] == "code"]
    page = NOTEBOOK.with_suffix(".md").read_text(encoding="utf-8")
    assert code == re.findall(r"```python\n(.*?)```", page, re.DOTALL)
