"""The commands that read stored results: `mgym leaderboard` and `mgym verify`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from ..errors import InputError
from .options import AsJson, Jobs
from .output import print_json, print_table

if TYPE_CHECKING:
    from ..evaluation.results import Result
    from ..site import Site
    from ..workers import Workers


def leaderboard(
    folder: Annotated[Path, Argument(help="A folder of results.")],
    all_tasks: Annotated[
        bool, Option("--all-tasks", help="Show the references of tasks without your results too.")
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Rank a folder's results among the references, as leaderboard.html, .md, .tex and .csv."""
    from ..report.leaderboard import write_leaderboard
    from ..report.overview import tables_of

    if folder.is_file():
        raise InputError(f"{folder} is a file. Give the folder that holds the results.")
    boards = write_leaderboard(folder, all_tasks)
    if as_json:
        print_json([summary for board in boards for summary in board.summaries])
    else:
        for table in tables_of(boards):
            print_table(table)
    print(f"Wrote {folder / 'leaderboard.html'}, .md, .tex and .csv", file=sys.stderr)


def verify(
    folder: Annotated[
        Path | None, Argument(help="A result, or a folder of them. Default: those that ship.")
    ] = None,
    site: Annotated[
        str | None, Option(help="The site of results that are not on their task's own.")
    ] = None,
    jobs: Jobs = 1,
    as_json: AsJson = False,
) -> None:
    """Replay results' actions, and refuse those whose figures or episodes are not what they say."""
    from ..evaluation.results import result_files
    from ..evaluation.shipped import all_shipped_results
    from ..report.entries import plain
    from ..site import load_site
    from ..workers import Workers

    chosen, verdicts = None if site is None else load_site(site), []
    with Workers(jobs) as workers:
        for each in all_shipped_results() if folder is None else result_files(folder):
            verdict = _verdict(each, chosen, workers)
            if "skipped" in verdict:
                print(plain(_as_text(verdict)), file=sys.stderr)
            elif not as_json:
                print(plain(_as_text(verdict)), flush=True)
            if folder or "skipped" not in verdict:  # a file that was named must not go missing
                verdicts.append(verdict)
    if as_json:
        print_json(verdicts)
    if refused := [each for each in verdicts if not (each["verified"] or "skipped" in each)]:
        first = _as_text(refused[0])
        raise InputError(plain(f"{len(refused)} of {len(verdicts)} results do not hold. {first}"))


def _verdict(given: "Path | Result", site: "Site | None", workers: "Workers") -> dict[str, Any]:
    from ..evaluation.results import Result
    from ..evaluation.shipped import shipped_files
    from ..evaluation.verification import verify, why_skipped

    verdict: dict[str, Any] = {"file": str(given) if isinstance(given, Path) else None}
    try:
        result = Result.load(given) if isinstance(given, Path) else given
        verdict |= {"task": result.task, "policy": result.policy}
        if reason := why_skipped(result):
            return verdict | {"verified": False, "skipped": True, "reason": reason}
        verify(result, site, workers)
    except InputError as error:
        return verdict | {"verified": False, "reason": str(error).removeprefix(f"{given}: ")}
    figures = {"score": result.score, "days": len(result.episodes), "failures": result.failures}
    official = (result.task, result.fingerprint) in shipped_files()
    return verdict | {"verified": True, "official": official, **figures}


def _as_text(verdict: dict[str, Any]) -> str:
    if "skipped" in verdict:
        return f"Skipped {verdict['policy']} on {verdict['task']}: {verdict['reason']}"
    if not verdict["verified"]:
        return f"Refused {verdict['file'] or verdict['policy']}: {verdict['reason']}"
    score = "no score" if verdict["score"] is None else f"score {verdict['score']:.3f}"
    return (
        f"Verified {verdict['policy']} on {verdict['task']}: {score}, {verdict['days']} days"
        + f", {verdict['failures']} failed" * bool(verdict["failures"])
        + ("." if verdict["official"] else ", not the official episodes.")
    )
