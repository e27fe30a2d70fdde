"""What differs on Windows. Most of it holds on any system, and is tested on each."""

import os
import subprocess
import sys
from pathlib import PureWindowsPath

import numpy as np
import pytest

from spacy_gramind.cli.windows import check_output_name, with_wildcards_expanded
from spacy_gramind.errors import GramindError
from spacy_gramind.folders import list_files
from spacy_gramind.network.kernels.quantised import Dense
from spacy_gramind.runs.shards import _names

from .helpers import gramind, ok

windows_only = pytest.mark.skipif(sys.platform != "win32", reason="only Windows has this")
GRAMIND = [sys.executable, "-m", "spacy_gramind"]


@pytest.fixture
def essays(tmp_path):
    (folder := tmp_path / "my essays [é]").mkdir()
    for name in ("Zoë 1.txt", "b.txt", "c.md"):
        (folder / name).write_text("We met Łukasz and 犬.", "utf-8")
    return folder


def test_wildcards_are_expanded_in_files_alone(essays):
    (essays / "~$b.txt").write_bytes(b"\x05\x00the lock of an open document")
    found = with_wildcards_expanded({"files": [essays / "*.txt"], "pattern": "*"})
    assert [path.name for path in found["files"]] == ["Zoë 1.txt", "b.txt"]
    assert found["pattern"] == "*"


def test_a_folder_is_read_in_the_same_order_on_every_system(essays):
    assert [path.name for path in list_files([essays])] == ["Zoë 1.txt", "b.txt", "c.md"]


@windows_only
def test_a_command_takes_wildcards(essays):
    assert len(ok("complexity", essays / "*.txt").splitlines()) == 3


@windows_only
def test_a_missing_drive_is_named(essays):
    assert "no drive Q:" in gramind("parse", essays, "-o", "Q:/out/a.csv").err


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("run 12:30.csv", "no :"),
        (r"C:\why?\a.csv", r"no \?"),
        ("aux.csv", "aux names a device"),
        ("out/NUL.ptb.gz", "NUL names a device"),
    ],
)
def test_a_name_that_windows_cannot_write_is_refused(name, cause):
    with pytest.raises(GramindError, match=cause):
        check_output_name(PureWindowsPath(name))


@pytest.mark.parametrize(
    "name", ["NUL", "C:a.csv", r"\\?\C:\auxiliaries.csv", r"\\host\share\con text.csv", "a.aux"]
)
def test_other_names_are_taken(name):
    assert check_output_name(PureWindowsPath(name)) is None


@windows_only
def test_a_bad_name_is_refused_before_the_work(tmp_path):
    assert "names a device" in gramind("parse", "absent.txt", "-o", tmp_path / "con.ptb").err


@windows_only
def test_a_backslash_before_the_closing_quote_is_named(essays):
    line = f'{subprocess.list2cmdline(GRAMIND)} parse "{essays}\\" -o out.ptb'
    result = subprocess.run(line, capture_output=True)
    assert result.returncode and b"Leave out the last backslash" in result.stderr
    assert ok("search", '"We"', essays / "b.txt", "--count").strip() == "1"


def test_shards_of_two_drives_have_names_with_slashes():
    paths = list(map(PureWindowsPath, [r"C:\a\b\x.txt", r"C:\a\c\x.txt", r"D:\x.txt"]))
    assert _names(paths[:2]) == ["b/x.txt", "c/x.txt"]
    assert _names(paths) == ["C/a/b/x.txt", "C/a/c/x.txt", "D/x.txt"]


@windows_only
def test_a_table_that_excel_holds_is_kept_under_another_name(essays, tmp_path):
    import _winapi

    ok("complexity", essays, "-o", table := tmp_path / "a.csv")
    shares_reading = 1
    held = _winapi.CreateFile(
        str(table), _winapi.GENERIC_READ, shares_reading, 0, _winapi.OPEN_EXISTING, 0, 0
    )
    result = gramind("complexity", essays, "-o", table)
    _winapi.CloseHandle(held)
    assert result.code and "a (2).csv" in result.err
    assert (tmp_path / "a (2).csv").read_bytes() == table.read_bytes()


def test_working_memory_is_not_reused_while_an_array_refers_to_it():
    rng = np.random.default_rng(0)
    layer, batches = Dense(rng.normal(size=(8, 500)).astype("f")), rng.normal(size=(6, 2000, 8))
    expected = [layer(rows).copy() for rows in batches.astype("f")]
    views = [layer(rows)[1:] for rows in batches.astype("f")]
    assert all((view == whole[1:]).all() for view, whole in zip(views, expected, strict=True))


@windows_only
def test_the_next_batch_gets_the_memory_of_the_last():
    layer, rows = Dense(np.ones((8, 512), "f")), np.ones((2000, 8), "f")
    address = layer(rows).ctypes.data
    # This array would take the memory's place if it had been given back.
    other = np.empty((2048, 512), "f")
    assert layer(rows[:1500]).ctypes.data == address != other.ctypes.data


def test_a_pipe_gets_utf_8_whatever_its_code_page(essays):
    environment = os.environ | {"PYTHONIOENCODING": "cp1252"}
    command = [*GRAMIND, "draw", essays / "Zoë 1.txt"]
    result = subprocess.run(command, capture_output=True, env=environment, check=True)
    assert "└─" in result.stdout.decode() and "Łukasz" in result.stdout.decode()
    result = subprocess.run([*GRAMIND, "draw", "Zoë 犬.txt"], capture_output=True, env=environment)
    assert "Zoë 犬.txt: no such file" in result.stderr.decode()


def test_ctrl_c_leaves_no_half_result(tmp_path):
    (tmp_path / "in.txt").write_text("The dog barked at the moon.\n\n" * 300_000)
    # The process raises the signal itself, since Windows would send it to the whole console.
    code = (
        "import glob, signal, threading, time\n"
        "from spacy_gramind.cli.main import main\n"
        "def stop():\n"
        "    while not glob.glob('.out.*'): time.sleep(0.05)\n"
        "    signal.raise_signal(signal.SIGINT)\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "threading.Thread(target=stop, daemon=True).start()\n"
        "main()"
    )
    command = [sys.executable, "-c", code, "parse", "in.txt", "-o", "out"]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, timeout=120)
    assert result.returncode and b"Traceback" not in result.stderr
    assert [*tmp_path.iterdir()] == [tmp_path / "in.txt"]
