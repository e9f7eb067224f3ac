"""Work on every core, in processes that are each sent the study only once."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, as_completed
from typing import Any, TypeVar

Shared = TypeVar("Shared")
Task = TypeVar("Task")
Answer = TypeVar("Answer")
_held: list[Any] = []  # in a worker process


def workers_for(tasks: int, jobs: int | None) -> int:
    """One a core, unless `jobs` says otherwise."""
    import loky

    return int(min(jobs or loky.cpu_count(), tasks))


def on_cores(
    work: Callable[[Shared, Task], Answer], shared: Shared, tasks: Sequence[Task], workers: int
) -> Iterator[tuple[Task, "Future[Answer]"]]:
    """Each task as it finishes."""
    # Unlike the standard library's pool, loky's needs no `if __name__ == "__main__"` in the user's script.
    import loky

    one_thread = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"], "1")
    pool = loky.ProcessPoolExecutor(workers, initializer=_hold, initargs=(work, shared), env=one_thread)
    try:
        futures = {pool.submit(_do, task): task for task in tasks}
        for future in as_completed(futures):
            yield futures[future], future
    finally:
        pool.shutdown(kill_workers=True)


def _hold(*work_and_shared: object) -> None:
    _held[:] = work_and_shared


def _do(task: object) -> object:
    work, shared = _held
    return work(shared, task)
