"""The calculations of one step of the page, run one after another in the background."""

import threading
from collections.abc import Callable, Mapping
from pathlib import Path

from studies.app.news import News
from studies.app.worker import Call, Outcome, Worker

CANCELLED = "It was cancelled."


class Lane:
    """Works until each wanted call has its outcome. An earlier outcome stays on show until the new one is there.

    Hold the lock of `news` to use it.
    """

    def __init__(self, folder: Path, news: News, on_outcome: Callable[[Outcome], None] = lambda outcome: None) -> None:
        self._folder, self._news, self._on_outcome = folder, news, on_outcome
        self._worker: Worker | None = None
        self._is_working = False
        self.wanted: dict[str, Call] = {}
        self.outcomes: dict[str, Outcome] = {}
        self.progress = ""

    @property
    def pending(self) -> list[str]:
        return [key for key, call in self.wanted.items() if key not in self.outcomes or self.outcomes[key].call != call]

    def ask(self, calls: Mapping[str, Call]) -> None:
        """These replace the calls asked before. One that already has its outcome is not made again."""
        self.wanted = dict(calls)
        self.outcomes = {key: each for key, each in self.outcomes.items() if key in calls and not each.is_cut_short}
        if self.pending and not self._is_working:
            self._is_working, self.progress = True, ""
            threading.Thread(target=self._work, daemon=True).start()

    def cancel(self) -> None:
        if pending := self.pending:
            self.outcomes |= {key: Outcome(self.wanted[key], error=CANCELLED, is_cut_short=True) for key in pending}
            self.stop_worker()

    def start_worker(self) -> Worker:
        self._worker = self._worker or Worker(self._folder)
        return self._worker

    def stop_worker(self) -> None:
        if self._worker:
            self._worker.stop()
        self._worker = None

    def _work(self) -> None:
        while task := self._next():
            key, call, worker = task
            self._record(key, worker.run(call, self._show), worker)

    def _next(self) -> tuple[str, Call, Worker] | None:
        with self._news.lock:
            for key in self.pending:
                return key, self.wanted[key], self.start_worker()
            self._is_working = False
            return None

    def _record(self, key: str, outcome: Outcome, worker: Worker) -> None:
        with self._news.lock:
            self.progress = ""
            if worker is self._worker:  # otherwise it was cancelled
                if outcome.is_cut_short:
                    self.stop_worker()
                if self.wanted.get(key) == outcome.call:
                    self.outcomes[key] = outcome
                    self._on_outcome(outcome)
            self._news.tell()

    def _show(self, progress: str) -> None:
        with self._news.lock:
            self.progress = progress
            self._news.tell()
