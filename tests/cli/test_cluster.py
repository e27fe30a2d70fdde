"""Shards, with a real scheduler and two worker processes on loopback."""

import json
import subprocess
import sys
from contextlib import ExitStack

import pytest

from ..helpers import gramind, ok, wait_for

DASK = [sys.executable, "-m", "dask"]
QUIET = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.fixture
def inputs(tmp_path):
    (tmp_path / "in").mkdir()
    for shard in range(6):
        lines = (f"Dog {n} of pack {shard} barked at the moon.\n\n" for n in range(2000))
        (tmp_path / "in" / f"{shard}.txt").write_text("".join(lines))
    return tmp_path / "in"


class Cluster(ExitStack):
    def __init__(self, folder):
        super().__init__()
        self.folder = folder

    def start(self, *command, **streams):
        process = subprocess.Popen(command, cwd=self.folder, **QUIET | streams)
        self.enter_context(process)
        self.callback(process.kill)
        return process

    def start_parsing(self, *arguments):
        command = (sys.executable, "-m", "spacy_gramind", "parse", *arguments)
        return self.start(
            *command, "--scheduler", self.address, stderr=subprocess.PIPE, encoding="utf-8"
        )


@pytest.fixture
def cluster(tmp_path):
    pytest.importorskip("distributed")
    file = tmp_path / "scheduler.json"
    local = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
    with Cluster(tmp_path) as own:
        own.scheduler = own.start(
            *DASK, "scheduler", *local, "--port", "0", "--scheduler-file", file
        )
        wait_for(lambda: file.exists() and file.read_text().strip().endswith("}"))
        own.address = json.loads(file.read_text())["address"]
        worker = (*DASK, "worker", own.address, *local, "--nthreads", "1", "--no-nanny")
        own.workers = [own.start(*worker) for _ in range(2)]
        yield own


def test_a_killed_worker_changes_nothing(cluster, inputs, tmp_path):
    ok("parse", inputs, "--output", f"{tmp_path}/local/")
    output = tmp_path / "cluster"
    client = cluster.start_parsing(inputs, "--output", output)
    wait_for(lambda: len(list(output.glob(".*.txt.ptb.*.tmp"))) == 2)  # both are midway
    cluster.workers[0].kill()
    assert client.wait(300) == 0
    assert contents(output) == contents(tmp_path / "local")
    (output / "3.txt.ptb").unlink()
    rerun = gramind("parse", inputs, "--output", output, "--scheduler", cluster.address)
    assert "Wrote 1 shards; 5 were finished" in rerun.err
    assert contents(output) == contents(tmp_path / "local")


def test_the_user_hears_of_warnings_and_of_a_dead_scheduler(cluster, inputs, tmp_path):
    (tmp_path / "old.txt").write_bytes("A café opened.".encode("cp1252"))
    options = ("--output", tmp_path / "old", "--scheduler", cluster.address, "--jobs", 2)
    warned = gramind("parse", tmp_path / "old.txt", *options).err
    assert "not UTF-8" in warned
    assert "--jobs has no effect" in warned
    client = cluster.start_parsing(inputs, "--output", tmp_path / "out")
    wait_for(lambda: list(tmp_path.glob("out/.*.txt.ptb.*.tmp")))
    cluster.scheduler.kill()
    _, errors = client.communicate(timeout=300)
    assert client.returncode == 1
    assert "Lost the Dask scheduler" in errors
    assert "Traceback" not in errors


def test_shards_from_other_options_are_not_taken_for_finished(tmp_path):
    (tmp_path / "a.txt").write_text("Dogs bark.")
    arguments = ("parse", tmp_path / "a.txt", "--output", f"{tmp_path}/out/")
    ok(*arguments)
    assert "other options" in gramind(*arguments, "--input", "tokens").err
