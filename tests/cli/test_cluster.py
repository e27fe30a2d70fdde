"""Shards, with a real scheduler and two worker processes on loopback."""

import json
import subprocess
import sys
import time
from contextlib import ExitStack

import pytest

from ..helpers import gramind, ok

DASK = [sys.executable, "-m", "dask"]
QUIET = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.01)
    return value


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.fixture
def inputs(tmp_path):
    (tmp_path / "in").mkdir()
    for shard in range(6):
        lines = (f"Dog {n} of pack {shard} barked at the moon.\n\n" for n in range(2000))
        (tmp_path / "in" / f"{shard}.txt").write_text("".join(lines))
    return tmp_path / "in"


def test_a_killed_worker_changes_nothing(inputs, tmp_path):
    pytest.importorskip("distributed")
    ok("parse", inputs, "--output", f"{tmp_path}/local/")
    file, output = tmp_path / "scheduler.json", tmp_path / "cluster"
    with ExitStack() as stack:

        def start(*command):
            process = stack.enter_context(subprocess.Popen(command, cwd=tmp_path, **QUIET))
            stack.callback(process.kill)
            return process

        local = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
        start(*DASK, "scheduler", *local, "--port", "0", "--scheduler-file", file)
        wait_for(lambda: file.exists() and file.read_text().strip().endswith("}"))
        address = json.loads(file.read_text())["address"]
        workers = [
            start(*DASK, "worker", address, *local, "--nthreads", "1", "--no-nanny")
            for _ in range(2)
        ]
        client = start(
            sys.executable,
            "-m",
            "spacy_gramind",
            "parse",
            inputs,
            "--output",
            output,
            "--scheduler",
            address,
        )
        wait_for(lambda: len(list(output.glob(".*.txt.ptb.*.tmp"))) == 2)  # both are midway
        workers[0].kill()
        assert client.wait(300) == 0
        assert contents(output) == contents(tmp_path / "local")
        (output / "3.txt.ptb").unlink()
        rerun = gramind("parse", inputs, "--output", output, "--scheduler", address)
    assert "Wrote 1 shards; 5 were finished" in rerun.err
    assert contents(output) == contents(tmp_path / "local")


def test_shards_from_other_options_are_not_taken_for_finished(tmp_path):
    (tmp_path / "a.txt").write_text("Dogs bark.")
    arguments = ("parse", tmp_path / "a.txt", "--output", f"{tmp_path}/out/")
    ok(*arguments)
    assert "other options" in gramind(*arguments, "--input", "tokens").err
