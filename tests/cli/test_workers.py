"""`--jobs`, with real signals."""

import os
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest

from spacy_gramind import GramindError
from spacy_gramind.runs.processes import in_order

from ..helpers import wait_for

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")


def is_running(pid):
    with suppress(OSError):
        return Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2][0] != "Z"
    return False


@pytest.fixture
def run(tmp_path):
    """A run that is under way, and its workers."""
    (tmp_path / "in.txt").write_text("The dog barked at the moon.\n\n" * 1_000_000)
    command = [sys.executable, "-m", "spacy_gramind", "parse", "in.txt", "--jobs", "2", "-o", "out"]
    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE, text=True) as process:
        wait_for(lambda: any(own.stat().st_size for own in tmp_path.glob(".out.*")))
        children = Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text()
        yield process, list(map(int, children.split()))
        process.kill()


@pytest.mark.parametrize("name", ["SIGKILL", "SIGTERM"])
def test_a_killed_worker_ends_the_run(run, tmp_path, name):
    process, workers = run
    os.kill(workers[-1], getattr(signal, name))
    _, errors = process.communicate(timeout=120)
    assert process.returncode == 1 and f"A worker process was killed by {name}" in errors
    assert not any(map(is_running, workers)) and [*tmp_path.iterdir()] == [tmp_path / "in.txt"]


@pytest.mark.parametrize("name", ["SIGKILL", "SIGTERM"])
def test_workers_end_with_their_parent(run, name):
    process, workers = run
    assert len(workers) == 2 and all(map(is_running, workers))
    process.send_signal(getattr(signal, name))
    wait_for(lambda: not any(map(is_running, workers)))


def wait_or_die(number):
    if number:
        os.kill(os.getpid(), signal.SIGKILL)
    signal.pause()


def test_a_death_is_not_noticed_only_after_the_work_before_it():
    with pytest.raises(GramindError, match="lack of memory"):
        list(in_order(wait_or_die, range(9), 2))
