"""The process that trains and proposes, and the server's side of it, which never waits."""

import multiprocessing
import os
import pickle
import signal
import threading
import warnings
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any, NamedTuple

from ..errors import Stopped
from ..progress import Watcher, watched_by
from ..trees.tree import Tree
from .categories import Category, categories_in
from .drafts import Draft
from .learner import Learner, Setup
from .treebank_file import TreebankFile

#: So many sentences have their proposals ready, which lasts a user through a long training.
_AHEAD = 40


class Task(NamedTuple):
    #: The first sentence that needs a proposal.
    first: int = 0
    trains: bool = False
    saves_to: Path | None = None


@dataclass
class News:
    """What the process has found. The server keeps the latest of each."""

    proposals: dict[int, Draft] = field(default_factory=dict)
    categories: list[Category] = field(default_factory=list)
    #: The words of each tree that the categories' members are in.
    trees: list[str] = field(default_factory=list)
    trained_on: int = 0
    saved: str = ""
    error: str = ""


def _work(connection: Connection, setup: Setup) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the server ends it
    warnings.simplefilter("ignore")
    if hasattr(os, "nice"):
        os.nice(10)
    server = multiprocessing.parent_process()
    watcher = Watcher(lambda _: None, should_stop=lambda: not (server and server.is_alive()))
    with suppress(EOFError, BrokenPipeError, Stopped), watched_by(watcher):
        sentences, learner = connection.recv(), None
        while True:
            task = connection.recv()
            try:
                learner = learner or Learner(setup, sentences)
                _do(task, learner, setup, sentences, connection, watcher)
            except (Stopped, BrokenPipeError):
                raise
            except Exception as error:
                what = "Saving the pipeline" if task.saves_to else "Training"
                connection.send({"error": f"{what} failed, but your trees are safe: {error}"})
            connection.send(None)


def _do(
    task: Task,
    learner: Learner,
    setup: Setup,
    sentences: Sequence[Tree],
    connection: Connection,
    watcher: Watcher,
) -> None:
    trees = []
    if task.trains or task.saves_to:
        trees = [entry.tree for entry in TreebankFile(setup.output).entries if not entry.is_skipped]
    if task.trains and learner.train(trees) and (analysed := learner.analysed(trees)):
        connection.send(
            {
                "categories": categories_in(analysed[0].grammar, analysed[1]),
                "trees": [" ".join(tree.words) for tree in trees],
                "trained_on": len(trees),
                "error": "",
            }
        )
    # The next sentence goes first, since an encoder needs a while for the rest.
    for first, stop in ((task.first, task.first + 2), (task.first, task.first + _AHEAD)):
        if wanted := sentences[first:stop]:
            connection.send({"proposals": dict(enumerate(learner.propose(wanted), first))})
    if task.saves_to:
        learner.save(task.saves_to, all(all(tree.tags) for tree in trees), watcher)
        connection.send({"saved": str(task.saves_to), "error": ""})


class Worker:
    """Sends the process one task at a time. Wishes that come meanwhile are gathered into one."""

    def __init__(self, setup: Setup, sentences: Sequence[Tree]) -> None:
        # Pickled now, since that would stall the server's threads for a large text.
        self.news, self._setup, self._sentences = News(), setup, pickle.dumps(sentences)
        #: What the process is doing, and what it will do next.
        self.running: Task | None = None
        self._wish: Task | None = None
        self._changed = threading.Condition()
        self._process: Any = None
        threading.Thread(target=self._serve, daemon=True).start()

    @property
    def tasks(self) -> list[Task]:
        with self._changed:
            return [task for task in (self.running, self._wish) if task is not None]

    def wish(self, first: int, trains: bool = False, saves_to: Path | None = None) -> None:
        with self._changed:
            earlier = self._wish or Task()
            self._wish = Task(first, trains or earlier.trains, saves_to or earlier.saves_to)
            self._changed.notify()

    def close(self) -> None:
        if self._process:
            self._process.kill()

    def _started(self) -> Connection:
        ours, theirs = (context := multiprocessing.get_context("spawn")).Pipe()
        self._process = context.Process(target=_work, args=(theirs, self._setup), daemon=True)
        self._process.start()
        theirs.close()
        ours.send_bytes(self._sentences)
        return ours  # type: ignore[return-value]

    def _serve(self) -> None:
        connection = None
        while True:
            with self._changed:
                self.running = None
                self._changed.wait_for(lambda: self._wish is not None)
                task = self.running = self._wish
                self._wish = None
            try:
                if connection is None:
                    connection, task = self._started(), task and task._replace(trains=True)
                connection.send(task)
                while (found := connection.recv()) is not None:
                    self.news = replace(self.news, **found)
            except (EOFError, OSError):
                cause = (
                    "The training process ended, perhaps for lack of memory. Your trees are safe"
                )
                connection, self.news = (
                    None,
                    replace(self.news, error=f"{cause}, and it will start again."),
                )
