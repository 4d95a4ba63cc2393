"""Reproducing the papers."""

from collections.abc import Mapping
from dataclasses import dataclass
from importlib import import_module

import pandas as pd

from studies.analyses.reproduce.chapter import Chapter
from studies.analyses.reproduce.papers import papers_asked
from studies.common.errors import warnings_held
from uq.display import Displayed, View

_COLUMNS = ["paper", "item", "quantity", "printed", "ours", "difference", "unit", "reason"]


@dataclass(frozen=True, eq=False, repr=False)
class Reproduction(Displayed):
    """The result of `reproduce`: each figure that a paper prints, beside the one computed here."""

    chapters: Mapping[str, Chapter]
    """Each paper's comparisons, plots and verdict, by the paper's name."""

    def to_frame(self) -> pd.DataFrame:
        """A row for each figure, in the paper's units. `difference` is ours less the printed.

        `reason` is empty where the two agree, and `printed` is NaN where the paper gives no figure.
        """
        frames = [pd.DataFrame(chapter.checks).assign(paper=paper) for paper, chapter in self.chapters.items()]
        frame = pd.concat(frames, ignore_index=True)
        return frame.assign(difference=frame["ours"] - frame["printed"])[_COLUMNS]

    @property
    def verdict(self) -> tuple[str, ...]:
        """A paragraph for each paper, on what reproduces and what does not."""
        return tuple(f"{chapter.title}: {' '.join(chapter.verdict)}" for chapter in self.chapters.values())

    def _view(self) -> View:
        return View("Reproduction", self.to_frame(), paragraphs=self.verdict, prints_table=False)


def reproduce(paper: str | None = None) -> Reproduction:
    """Recompute the figures that the source papers print, and explain where they differ.

    Args:
        paper: `jeong`, `yoo`, `mooan`, `silty-sand` or `song`. By default, all five.

    Returns:
        The printed and the computed figures, with a reason for each difference.
    """
    modules = {name: import_module(f"{__package__}.{name.replace('-', '_')}") for name in papers_asked(paper)}
    with warnings_held():
        return Reproduction({name: module.chapter() for name, module in modules.items()})
