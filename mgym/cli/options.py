"""Options that several commands take."""

from typing import Annotated

from typer import Argument, Option

POLICY_HELP = "A name, module:object, file.py:object or a training folder."
OWN_CODES_TIMEOUT = 120.0

TaskId = Annotated[str, Argument(help="An id from `mgym tasks`.")]
AsJson = Annotated[bool, Option("--json", help="Print only JSON on standard output.")]
Site = Annotated[str | None, Option(help="Another site: a name or a YAML file.")]
Split = Annotated[
    str, Option(help="train, validation, test, stress, sealed, or all for the whole history.")
]
Days = Annotated[int | None, Option(help="Play only this many episodes, spread evenly.")]
EpisodeDays = Annotated[
    int | None, Option(help="An episode's length, up to a year, on a task of many days.")
]
Seed = Annotated[int, Option(help="Of the noise. The official episodes have 0.")]
Jobs = Annotated[int, Option(help="Worker processes.")]
Cluster = Annotated[
    str | None, Option(metavar="ADDRESS", help="A Dask scheduler, whose workers are used instead.")
]
Timeout = Annotated[
    float | None,
    Option(
        help=f"Seconds for each decision, or inf. Default: {OWN_CODES_TIMEOUT:g} for your own "
        "code, and none for mgym's policies."
    ),
]
