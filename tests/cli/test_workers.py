"""`--jobs`, with real signals."""

import os
import subprocess
import sys
import time

import psutil
import pytest

from spacy_gramind import GramindError
from spacy_gramind.runs.processes import in_order

from ..helpers import is_running, wait_for


@pytest.fixture
def run(tmp_path):
    """A run that is under way, and its workers."""
    (tmp_path / "in.txt").write_text("The dog barked at the moon.\n\n" * 1_000_000)
    command = [sys.executable, "-m", "spacy_gramind", "parse", "in.txt", "--jobs", "2", "-o", "out"]
    with subprocess.Popen(
        command, cwd=tmp_path, stderr=subprocess.PIPE, encoding="utf-8"
    ) as process:
        try:
            wait_for(lambda: any(own.stat().st_size for own in tmp_path.glob(".out.*")))
            children = psutil.Process(process.pid).children()
            yield process, sorted(children, key=lambda child: child.create_time())[-2:]
        finally:
            process.kill()


@pytest.mark.parametrize("way, name", [("kill", "SIGKILL"), ("terminate", "SIGTERM")])
def test_a_killed_worker_ends_the_run(run, tmp_path, way, name):
    process, workers = run
    getattr(workers[-1], way)()
    _, errors = process.communicate(timeout=120)
    cause = "" if sys.platform == "win32" else f"was killed by {name}"
    assert process.returncode == 1 and f"A worker process {cause}" in errors
    assert not any(map(is_running, workers)) and [*tmp_path.iterdir()] == [tmp_path / "in.txt"]


@pytest.mark.parametrize("way", ["kill", "terminate"])
def test_workers_end_with_their_parent(run, way):
    process, workers = run
    assert len(workers) == 2 and all(map(is_running, workers))
    getattr(process, way)()
    wait_for(lambda: not any(map(is_running, workers)))


def wait_or_die(number):
    if number:
        os.kill(os.getpid(), 9)
    time.sleep(600)


def test_a_death_is_not_noticed_only_after_the_work_before_it():
    with pytest.raises(GramindError, match="lack of memory|exit code 9"):
        list(in_order(wait_or_die, range(9), 2))
