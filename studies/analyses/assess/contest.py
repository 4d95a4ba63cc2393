"""Running every model's trial, on all cores or on a cluster. No model's failure stops another."""

import threading
from collections.abc import Callable, Sequence
from contextlib import closing
from functools import partial
from typing import Any, NamedTuple

from studies.analyses.assess.candidates import Model
from studies.analyses.assess.trial import Terms, Trial, silent, trial_of
from studies.common.errors import InputError
from uq.sampling.cluster import as_finished
from uq.sampling.workers import default_workers

# Each thread may be compiling a model, which takes up to a gigabyte.
_MOST_AT_ONCE = 3


class Contest(NamedTuple):
    trials: dict[str, Trial]
    """In the order in which the models were given."""
    failed: dict[str, str]
    """What went wrong with each."""
    unfinished: tuple[str, ...]
    """Those that Ctrl-C cut short."""


class _StoppedError(Exception):
    """Ends a trial that is no longer wanted."""


def contest_of(terms: Terms, laws: Sequence[Model], client: Any, progress: Callable[[str], None]) -> Contest:
    """Fit and score every model. After Ctrl-C, return those that had finished, or re-raise if none had."""
    stopped, lock = threading.Event(), threading.Lock()
    ended: dict[int, Trial | Exception] = {}

    def tell(name: str, step: str) -> None:
        if stopped.is_set():
            raise _StoppedError
        with lock:
            progress(f"{len(ended)} of {len(laws)} models done; {name}, {step}")

    work = partial(_trial, terms, tuple(laws), None if client else tell)
    progress(f"trying {', '.join(law.name for law in laws)}")
    try:
        with closing(as_finished(work, range(len(laws)), client, min(default_workers(), _MOST_AT_ONCE))) as outcomes:
            for index, outcome in outcomes:
                ended[index] = outcome
                tell(laws[index].name, "finished")
    except KeyboardInterrupt:
        if not any(isinstance(each, Trial) for each in ended.values()):
            raise
    finally:
        stopped.set()
    named = {laws[index].name: ended[index] for index in sorted(ended)}
    return Contest(
        {name: each for name, each in named.items() if isinstance(each, Trial)},
        {name: _fault(name, each) for name, each in named.items() if isinstance(each, Exception)},
        tuple(law.name for law in laws if law.name not in named),
    )


def _trial(terms: Terms, laws: Sequence[Model], tell: Callable[[str, str], None] | None, index: int) -> Trial:
    return trial_of(terms, laws[index], partial(tell, laws[index].name) if tell else silent)


def _fault(name: str, error: Exception) -> str:
    if isinstance(error, InputError):
        return str(error).replace(f"{name} cannot be fitted", "It cannot be fitted", 1)
    return f"It failed with an unexpected error, {type(error).__name__}: {' '.join(str(error).split())[:300]}"
