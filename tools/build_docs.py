"""Write the parts of the manual that come from the code.

    python tools/build_docs.py [tutorials] [pictures] [fronts]

It always writes the pages of tasks, commands, site keys and the API, and the notebook. `tutorials`
runs those for their output and pictures, `pictures` draws an episode of each task, and `fronts`
draws the fronts that ship.
"""

import sys

from manual.api import api_pages
from manual.commands import commands_page
from manual.markdown import DOCS
from manual.pictures import draw_episodes, draw_fronts
from manual.site_keys import site_keys_page
from manual.tasks import task_files_of_the_manual
from manual.tutorials import NOTEBOOK, notebook, refresh_tutorials


def written_files() -> dict[str, str]:
    """Their text, by their path within docs/."""
    single = {
        "commands.md": commands_page(),
        "site-keys.md": site_keys_page(),
        f"tutorials/{NOTEBOOK.name}": notebook(),
    }
    return dict([*task_files_of_the_manual(), *api_pages()]) | single


if __name__ == "__main__":
    slow = {"tutorials": refresh_tutorials, "pictures": draw_episodes, "fronts": draw_fronts}
    if set(sys.argv[1:]) - set(slow):
        sys.exit(__doc__)
    for part in sys.argv[1:]:
        slow[part]()
    for file, text in written_files().items():
        (DOCS / file).write_text(text, encoding="utf-8")
