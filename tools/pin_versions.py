"""Print pip's constraints for one end of what pyproject.toml admits. The newest needs none.

python tools/pin_versions.py lowest|newest
"""

import re
import sys
import tomllib
from pathlib import Path


def lowest_versions() -> list[str]:
    """Of all that users install. The tools of development may be of any version.

    On an old numba the suite would compile for hours, so `make old-numba` tries that apart.
    """
    project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]
    extras = (each for name, each in project["optional-dependencies"].items() if name != "dev")
    listed = (each for group in (project["dependencies"], *extras) for each in group)
    bounds = (re.match(r"([\w-]+)(?:\[.*\])?>=([\d.]+)", each) for each in listed)
    return [f"{bound[1]}=={bound[2]}" for bound in bounds if bound and bound[1] != "numba"]


if __name__ == "__main__":
    print(*{"lowest": lowest_versions(), "newest": []}[sys.argv[1]], sep="\n")
