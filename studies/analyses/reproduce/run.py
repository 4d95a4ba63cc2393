"""Running `reproduce`."""

from typing import Any

from studies.analyses.reproduce.study import Reproduction, reproduce
from studies.analyses.reproduce.tables import check_tables, working_tables
from studies.terminal import output, progress
from studies.terminal.text import print_tables, say


def run_reproduce(given: dict[str, Any]) -> None:
    with progress.bar("Reproducing"):
        study = reproduce(given["paper"])
    if given["form"] == "table":
        _print_chapters(study)
    else:
        papers = {
            paper: {
                "source": chapter.source,
                "workings": {title: output.records(frame) for title, frame in chapter.workings.items()},
            }
            for paper, chapter in study.chapters.items()
        }
        about = {"command": "reproduce", "inputs": {"papers": list(papers)}, "warnings": [], "papers": papers}
        output.deliver(given["form"], list, study.to_frame(), study.verdict, **about)
    output.report(study, given["report"], "kPa", given["force"])


def _print_chapters(study: Reproduction) -> None:
    for chapter in study.chapters.values():
        say(chapter.source)
        print()
        print_tables([*check_tables(chapter), *working_tables(chapter)])
    print("Verdict")
    for chapter in study.chapters.values():
        print(f"\n{chapter.title}")
        for paragraph in chapter.verdict:
            say(paragraph)
