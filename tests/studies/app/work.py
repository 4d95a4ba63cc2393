"""Tasks for a worker process, which must be able to import them."""

import os
import threading

from studies.common.errors import InputError


def do(task, tell):
    if task == "refuse":
        raise InputError("Give less.")
    if task == "fail":
        raise ZeroDivisionError
    if task == "crash":
        os._exit(1)
    if task == "wait":
        tell("waiting")
        threading.Event().wait()
    return os.getpid()
