"""How long work reports its progress, and is stopped. By default, bars show on standard error."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

from tqdm import tqdm

from .errors import Stopped


class Progress(NamedTuple):
    """How far one stage of the work has come."""

    stage: str
    done: int
    total: int
    #: The stage's latest score from 0 to 100, once it has one.
    score: float | None = None


class Watcher(NamedTuple):
    """What a caller hears of the work. Once `should_stop` is true, the work raises Stopped."""

    on_progress: Callable[[Progress], None] | None = None
    on_message: Callable[[str], None] = lambda line: None
    should_stop: Callable[[], bool] = lambda: False


_watcher: ContextVar[Watcher | None] = ContextVar("watcher", default=None)


@contextmanager
def watched_by(watcher: Watcher) -> Iterator[None]:
    outer = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(outer)


def report(line: str) -> None:
    (_watcher.get() or Watcher()).on_message(line)


class Meter:
    """Counts the steps of one stage. In a log, its bar writes a line twice a minute."""

    def __init__(self, stage: str, total: int, done: int = 0, unit: str = "step") -> None:
        self._watcher, self._progress = _watcher.get() or Watcher(), Progress(stage, done, total)
        interval = 0.5 if sys.stderr.isatty() else 30
        timing = {"mininterval": interval, "maxinterval": interval, "smoothing": 0.02}
        is_hidden = self._watcher.on_progress is not None
        self._bar = tqdm(None, stage, total, initial=done, unit=unit, disable=is_hidden, **timing)

    def advance(self, steps: int = 1, score: float | None = None) -> None:
        self._progress = self._progress._replace(done=self._progress.done + steps)
        if score is not None:
            self._progress = self._progress._replace(score=score)
            self._bar.set_postfix_str(f"score {score:.2f}", refresh=False)
        self._bar.update(steps)
        if self._watcher.on_progress:
            self._watcher.on_progress(self._progress)
        if self._watcher.should_stop():
            raise Stopped

    def close(self) -> None:
        self._bar.close()
