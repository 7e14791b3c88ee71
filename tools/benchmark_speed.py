"""The simulator's and optimisers' speed, each a ratio of two things measured in turns.

    python tools/benchmark_speed.py [PART ...]
    python tools/benchmark_speed.py --beside COMMIT [PART ...] [--task TASK ...]

Run it on an idle machine. All parts together take a quarter of an hour, and `peers` needs PyPI.
Step rates differ by about 5% between two processes of the same code, as `--beside HEAD` shows.
"""

import argparse
import platform

from speed import beside, lengths, live, optimisers, peers, scaling, starting, steps, training

from mgym import load_task

PARTS = {
    "steps": steps.report,
    "signals": steps.report_signals,
    "peers": peers.report,
    "threads": scaling.report_threads,
    "scaling": scaling.report_growth,
    "lengths": lengths.report,
    "leak": scaling.report_leak,
    "optimisers": optimisers.report,
    "generators": optimisers.report_generators,
    "training": training.report,
    "live": live.report,
    "start": starting.report,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "parts",
        nargs="*",
        metavar="PART",
        help=f"any of: {', '.join(PARTS)}. Beside a commit: {', '.join(beside.PARTS)}",
    )
    parser.add_argument("--beside", metavar="COMMIT", help="compare with a commit")
    parser.add_argument("--task", action="append", default=[], help="beside it, only these")
    arguments = parser.parse_args()
    choices = beside.PARTS if arguments.beside else PARTS
    if unknown := set(arguments.parts) - set(choices):
        parser.error(f"no part is called {unknown.pop()}. Choices: {', '.join(choices)}")
    print(f"{platform.platform()}, Python {platform.python_version()}. Medians (quartiles).")
    if arguments.beside:
        tasks = [load_task(each).id for each in arguments.task]
        beside.report(arguments.beside, arguments.parts, tasks)
    else:
        for part in arguments.parts or PARTS:
            print(f"\n## {part}\n", flush=True)
            PARTS[part]()
