"""`mgym tasks`."""

from ..registration import newest_version, task_files
from .options import AsJson
from .output import print_json, print_rows


def tasks(as_json: AsJson = False) -> None:
    """List the tasks."""
    from ..envs.tasks import load_task
    from ..evaluation.registry import REFERENCES, references_of, shipped_runs
    from ..suites.suite import in_groups, load_suite, suite_files

    loaded = [load_task(task_id) for task_id in task_files()]
    agents = {task.id: sorted({name for name, _ in shipped_runs(task)}) for task in loaded}
    if as_json:
        print_json(
            [
                {
                    "id": task.id,
                    "site": task.site.name,
                    "stages": task.stages,
                    "policies": references_of(task),
                    "agents": agents[task.id],
                    "summary": task.summary,
                    "suites": [name for name in suite_files() if task.id in load_suite(name).tasks],
                }
                for task in loaded
            ]
        )
        return
    rows = []
    for title, group in in_groups(loaded).items():
        rows += [[title, "", "", ""]] + [
            [f"  {task.id}", task.site.name, ", ".join(task.stages), ", ".join(agents[task.id])]
            for task in group
        ]
    earlier = [task.id for task in loaded if newest_version(task.id) != task.id]
    print_rows(["Task", "Site", "Stages", "Agents"], rows, numbers=False)
    print(f"Policies: those agents, and {', '.join(REFERENCES)}.")
    print("Sizing has no mpc, and the tasks of many days no paper.")
    print("stochastic plays those, and the tasks whose real-time prices are uncertain.")
    print(f"Earlier versions, which a name without one still means: {', '.join(earlier)}.")
