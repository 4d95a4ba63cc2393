"""What a benchmark measures, and how that is judged against its goal and its recorded value."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

RECORD = Path(__file__).with_name("recorded.json")
TIMING_NOISE = 0.4
"""How much worse a ratio of times can come out by chance on a shared machine, as a share of it."""
SEEDED_NOISE = 0.1
"""The same for a seeded figure, which only another processor or library moves."""


@dataclass(frozen=True)
class Figure:
    name: str
    value: float
    goal: float
    higher_is_better: bool = False
    noise: float = TIMING_NOISE
    least_noise: float = 0.0
    """In the figure's own unit, for one that may be near zero."""

    @property
    def meets_goal(self) -> bool:
        return self.value >= self.goal if self.higher_is_better else self.value <= self.goal

    def is_worse_than(self, recorded: float) -> bool:
        """By more than the noise. A figure that is not a number is worse than any."""
        if self.higher_is_better:
            return not self.value >= min(recorded / (1 + self.noise), recorded - self.least_noise)
        return not self.value <= max(recorded * (1 + self.noise), recorded + self.least_noise)

    def line(self, recorded: float | None) -> str:
        if recorded is not None and self.is_worse_than(recorded):
            state = "WORSE"
        else:
            state = "goal met" if self.meets_goal else "goal not yet reached"
        before = "not recorded" if recorded is None else f"recorded {recorded:.3g}"
        return f"{state:22}{self.name}: {self.value:.3g} (goal {self.goal:.3g}, {before})"


def recorded_values() -> dict[str, float]:
    return json.loads(RECORD.read_text(encoding="utf-8"))


def record(figures: Iterable[Figure]) -> None:
    values = recorded_values() | {each.name: float(f"{each.value:.3g}") for each in figures}
    RECORD.write_text(json.dumps(values, indent=2, sort_keys=True) + "\n", encoding="utf-8")


def judge(figures: Iterable[Figure], recorded: Mapping[str, float]) -> int:
    """Prints each figure, and returns the exit code: 1 if any is worse than its recorded value."""
    figures = list(figures)
    for each in figures:
        print(each.line(recorded.get(each.name)))
    return int(any(each.is_worse_than(recorded[each.name]) for each in figures if each.name in recorded))
