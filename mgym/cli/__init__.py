"""The `mgym` command. Its modules import what they need only when a command runs."""

import sys

import typer

from ..errors import InputError
from ..plugins import plugins
from ..text import print_stand_ins
from . import data, sites
from .benchmark import benchmark
from .bill import bill
from .front import front
from .plan import plan
from .results import leaderboard, verify
from .scoring import evaluate, record
from .tasks import tasks


def build_app() -> typer.Typer:
    app = typer.Typer(
        help="A benchmark for learning to run microgrids.",
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
    )
    for command in (tasks, evaluate, leaderboard, verify, benchmark, front, record, bill, plan):
        app.command()(command)
    for name, summary, commands in (
        ("site", "Start and check a site of your own.", (sites.new, sites.check)),
        (
            "data",
            "Look at a file of your own, or fetch the campus data.",
            (data.inspect, data.fetch),
        ),
    ):
        group = typer.Typer(help=summary, no_args_is_help=True)
        for member in commands:
            group.command()(member)
        app.add_typer(group, name=name)
    for name, plugin in plugins("commands").items():
        app.command(name)(plugin.load())
    return app


def main() -> None:
    print_stand_ins()
    try:
        build_app()(prog_name="mgym")
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
