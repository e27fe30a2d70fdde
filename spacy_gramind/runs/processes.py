"""Share a stream of work among processes.

Each worker has a pipe of its own. So its death shows at once, and leaves no lock held and no
message half written that the others would wait for.
"""

import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from multiprocessing.connection import Connection
from queue import SimpleQueue
from typing import Any, TypeVar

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
    workers = _Workers(work, jobs)  # they fork before any thread starts
    threads, pending = ThreadPoolExecutor(jobs), deque[Future[Result]]()
    try:
        for item in items:
            pending.append(threads.submit(workers.run, item))
            while len(pending) > (0 if is_awaited and is_awaited(item) else 3 * jobs):
                yield pending.popleft().result()
        yield from (future.result() for future in pending)
    finally:
        workers.kill()
        threads.shutdown(cancel_futures=True)


class _Workers:
    def __init__(self, work: Callable, count: int) -> None:
        self._idle: SimpleQueue[tuple[multiprocessing.Process, Any]] = SimpleQueue()
        self._processes, self._deaths = [], list[str]()
        for _ in range(count):
            ours, theirs = multiprocessing.Pipe()
            process = multiprocessing.Process(target=_serve, args=(work, theirs), daemon=True)
            process.start()
            theirs.close()
            self._processes.append(process)
            self._idle.put((process, ours))

    def run(self, item: Any) -> Any:
        process, pipe = worker = self._idle.get()
        try:
            pipe.send(item)
            result, error = pipe.recv()
        except (EOFError, OSError):
            process.join()
            self._deaths.append(_cause_of_death(process.exitcode or 0))
            self.kill()
            raise GramindError(f"A worker process {self._deaths[0]}") from None
        finally:
            self._idle.put(worker)
        if error:
            raise error
        return result

    def kill(self) -> None:
        for process in self._processes:
            process.kill()
            process.join()


def _cause_of_death(code: int) -> str:
    if code >= 0:
        return f"ended with the exit code {code}"
    name = signal.Signals(-code).name
    return f"was killed by {name}" + (", perhaps for lack of memory" if name == "SIGKILL" else "")


def _serve(work: Callable, pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent hears Ctrl-C too, and ends the run
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    while True:
        try:
            item = pipe.recv()
        except (EOFError, OSError):
            return
        try:
            answer: tuple[Any, Exception | None] = work(item), None
        except Exception as error:
            answer = None, error
        pipe.send(answer)


def _end_with_parent() -> None:
    multiprocessing.parent_process().join()  # type: ignore[union-attr]
    os._exit(1)
