"""The simulator's and optimisers' speed, each a ratio of two things measured in turns.

    python tools/benchmark_speed.py [PART ...]
    python tools/benchmark_speed.py --beside COMMIT [--task TASK ...]

Run it on an idle machine. All parts together take a quarter of an hour, and `peers` needs PyPI.
"""

import argparse
import platform

from speed import beside, lengths, optimisers, peers, scaling, starting, steps, training

from mgym import load_task

PARTS = {
    "steps": steps.report,
    "peers": peers.report,
    "threads": scaling.report_threads,
    "scaling": scaling.report_growth,
    "lengths": lengths.report,
    "leak": scaling.report_leak,
    "optimisers": optimisers.report,
    "training": training.report,
    "start": starting.report,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of: {', '.join(PARTS)}")
    parser.add_argument("--beside", metavar="COMMIT", help="compare with a commit")
    parser.add_argument("--task", action="append", default=[], help="beside it, step only these")
    arguments = parser.parse_args()
    chosen = arguments.parts or ([] if arguments.beside else list(PARTS))
    if unknown := set(chosen) - set(PARTS):
        parser.error(f"no part is called {unknown.pop()}. Choices: {', '.join(PARTS)}")
    print(f"{platform.platform()}, Python {platform.python_version()}. Medians (quartiles).")
    for part in chosen:
        print(f"\n## {part}\n", flush=True)
        PARTS[part]()
    if arguments.beside:
        beside.report(arguments.beside, [load_task(each).id for each in arguments.task])
