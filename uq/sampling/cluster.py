"""Running chunks on a Dask cluster, in order and in bounded memory. Dask is an optional extra."""

import pickle
import time
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor
from functools import lru_cache
from itertools import islice
from typing import Any, cast

from uq.errors import UqError
from uq.sampling.same_code import Identities, pickled_with_packages, remote_identities, require_alike, require_same_code
from uq.sampling.workers import Outcome, Task, ordered_map

_LARGEST_GROUP = 16
_GROUPS_PER_THREAD = 4
_SECONDS_BETWEEN_COUNTS, _SECONDS_BETWEEN_LOOKS = 2, 0.05


def spread(
    work: Callable[[Task], Outcome], tasks: Iterable[Task], count: int, client: Any, threads: int
) -> Iterator[Outcome]:
    """Like `map`, for about `count` tasks: on the client's cluster, or without one on this many threads."""
    if client is not None:
        return _cluster_map(work, tasks, count, client)
    return ordered_map(work, tasks, threads) if threads > 1 else map(work, tasks)


def as_finished(
    work: Callable[[Task], Outcome], tasks: Sequence[Task], client: Any, threads: int
) -> Generator[tuple[Task, Outcome | Exception], None, None]:
    """Yield each of a few long tasks with its outcome or its error, as soon as it ends.

    Closing the generator drops the tasks that have not started, and does not wait for the others.
    """
    pool = ThreadPoolExecutor(threads)
    if client is None:
        pending = {pool.submit(lambda task: [work(task)], task): task for task in tasks}
    else:
        _cluster_threads(client)
        submit = _submitter(work, client)
        pending = {submit([task]): task for task in tasks}
    try:
        while pending:
            time.sleep(_SECONDS_BETWEEN_LOOKS)  # on Windows, Ctrl-C would not end a wait on the futures
            for future in [each for each in pending if each.done()]:
                if client is not None and future.cancelled():  # the cluster is gone, which is no fault of the task
                    raise CancelledError("its tasks were cancelled")
                yield pending.pop(future), cast(Exception, future.exception()) or future.result()[0]
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
        if client is not None and pending and client.status == "running":
            client.cancel(list(pending))


def _submitter(work: Callable[[Task], Outcome], client: Any) -> Callable[[list[Task]], Any]:
    """A function that submits a group of tasks, and returns the future of the list of their outcomes."""
    try:
        pickled, packages = pickled_with_packages(work)
    except (pickle.PicklingError, TypeError) as error:
        raise UqError(f"The function cannot be sent to the cluster: {error}. Define it in a module.") from error
    run_group = _group_runner(require_same_code(client, packages))
    # As a task's result, and not as scattered data, it can be made again when a worker dies.
    shared = client.submit(bytes, pickled, pure=False)
    return lambda group: client.submit(run_group, shared, pickle.dumps(group), pure=False)


def _cluster_threads(client: Any) -> int:
    if not all(hasattr(client, method) for method in ("submit", "nthreads")):
        raise UqError(f"client is {client!r}. Pass a dask.distributed.Client, such as Client('tcp://host:8786').")
    return max(1, sum(client.nthreads().values()))


def _cluster_map(work: Callable[[Task], Outcome], tasks: Iterable[Task], count: int, client: Any) -> Iterator[Outcome]:
    """Like `map`, on the cluster. Dask runs again any task whose worker is lost."""
    threads, asked = _cluster_threads(client), time.monotonic()
    from distributed import KilledWorker

    submit, tasks, pending = _submitter(work, client), iter(tasks), deque[Any]()
    try:
        while True:
            if time.monotonic() - asked > _SECONDS_BETWEEN_COUNTS:  # workers may join or leave
                threads, asked = _cluster_threads(client), time.monotonic()
            room = _GROUPS_PER_THREAD * threads
            while len(pending) < room and (group := list(islice(tasks, min(_LARGEST_GROUP, 1 + count // room)))):
                pending.append(submit(group))
            if not pending:
                return
            yield from pending.popleft().result()
    except KilledWorker as error:
        raise UqError(
            "Every worker that tried one batch of draws died, perhaps for lack of memory. Read the workers' logs, "
            "and give the workers more memory or fewer threads."
        ) from error
    except ImportError as error:
        raise UqError(f"A worker lacks a module: {error}. Install on the workers what is installed here.") from error
    finally:
        if pending and client.status == "running":
            client.cancel(list(pending))


_unpickled = lru_cache(maxsize=2)(pickle.loads)


def _group_runner(expected: Identities) -> Callable[[bytes, bytes], list[Any]]:
    """The function that a worker runs. It checks the code again, since a worker may join after the first check.

    It is nested so that it is sent whole: a worker without soiluq would hang on a function that it had to import.
    """

    def _run_group(work: bytes, group: bytes) -> list[Any]:
        from uq.sampling.cluster import run_checked

        return run_checked(expected, work, group)

    return _run_group


def run_checked(expected: Identities, work: bytes, group: bytes) -> list[Any]:
    require_alike("A worker", remote_identities()(expected), expected)
    return list(map(_unpickled(work), pickle.loads(group)))
