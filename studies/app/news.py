"""The lock on the page's state, and the means of waiting until that state changes."""

import threading
from collections.abc import Callable


class News:
    def __init__(self) -> None:
        self.lock = threading.Condition()
        self.count = 0
        self._has_ended = False

    def tell(self) -> None:
        with self.lock:
            self.count += 1
            self.lock.notify_all()

    def wait_until(self, holds: Callable[[], bool], seconds: float | None = None) -> None:
        with self.lock:
            self.lock.wait_for(lambda: self._has_ended or holds(), seconds)

    def end(self) -> None:
        self._has_ended = True
        self.tell()
