"""Every task's step rate."""

from mgym import load_task
from mgym.data.cambridge import why_skipped
from mgym.registration import task_files

from .meters import pendulum, print_rows, ratio, step_rate

SIZES = (1, 64, 1024, 16_384)


def report() -> None:
    print(f"Times the step rate of Pendulum-v1, which is {pendulum()():,.0f} a CPU second.\n")
    tasks = [each for each in task_files() if not why_skipped(load_task(each).site)]
    print_rows(["Task", *(f"{size:,} env{'s' * (size > 1)}" for size in SIZES)], map(_row, tasks))


def _row(task: str) -> list[str]:
    name = task.removeprefix("mgym/").removesuffix("-v0")
    return [f"`{name}`", *(ratio(step_rate(task, size), pendulum()) for size in SIZES)]


def report_signals() -> None:
    rows = (
        [f"`{task}`", *(_with_signals(f"mgym/{task}", size) for size in (1, 1024))]
        for task in ("UrbanIntraday-v0", "HomesMonth-v0", "IslandWeek-v0")
    )
    print_rows(["With `signals=True`, over without", "1 env", "1,024 envs"], rows)


def _with_signals(task: str, size: int) -> str:
    return ratio(step_rate(task, size, signals=True), step_rate(task, size))
