"""Share a stream of work among processes."""

import os
import signal
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from typing import TypeVar

from ..errors import GramindError

Item = TypeVar("Item")
Result = TypeVar("Result")


def in_order(
    work: Callable[[Item], Result],
    items: Iterable[Item],
    jobs: int,
    is_awaited: Callable[[Item], bool] | None = None,
) -> Iterator[Result]:
    """Only a few items are in hand at a time. An awaited one is done before the next is read."""
    if jobs == 1:
        yield from map(work, items)
        return
    pool = ProcessPoolExecutor(
        jobs, initializer=signal.signal, initargs=(signal.SIGINT, signal.SIG_IGN)
    )
    pending: deque[Future[Result]] = deque()
    try:
        pool.submit(os.getpid).result()  # fork before the thread that reads standard input
        for item in items:
            pending.append(pool.submit(work, item))
            while len(pending) > (0 if is_awaited and is_awaited(item) else 3 * jobs):
                yield pending.popleft().result()
        yield from (future.result() for future in pending)
    except BrokenProcessPool:
        raise GramindError("A worker process died, perhaps for lack of memory") from None
    finally:
        pool.shutdown(cancel_futures=True)
