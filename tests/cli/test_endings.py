"""An output's ending chooses its format, or is refused."""

import csv
import json
import os
import sys

import pytest

from spacy_gramind.runs.spreadsheets import spreadsheet_lines

from ..helpers import INPUTS, gramind, ok

TREES = INPUTS / "expected.ptb"


@pytest.mark.parametrize(
    "command, ending, offered",
    [
        (("parse",), "ods", ".jsonl"),
        (("parse",), "JSON", ".csv"),
        (("search", "NP"), "html", ".tsv"),
        (("draw",), "jpg", ".tex"),
        (("convert",), "csv", ".spacy"),
        (("evaluate",), "csv", ".json"),
        (("complexity",), "pdf", ".csv"),
    ],
)
def test_a_format_that_does_not_exist(command, ending, offered, tmp_path):
    assert offered in gramind(*command, TREES, "-o", tmp_path / f"x.{ending}").err
    assert not list(tmp_path.iterdir())


def test_formats_that_exist(tmp_path):
    ok("parse", "--text-column", "text", "-o", tmp_path / "x.csv", stdin="id,text\n007,Dogs bark.")
    (row,) = csv.DictReader((tmp_path / "x.csv").read_text().splitlines())
    assert (row["id"], row["text"], row["tree"][:3]) == ("007", "Dogs bark.", "(S ")
    ok("search", "PP", TREES, "-o", tmp_path / "x.jsonl")
    assert json.loads((tmp_path / "x.jsonl").read_text())["match"].startswith("(PP")
    ok("evaluate", TREES, "--predicted", TREES, "-o", tmp_path / "x.json")
    assert json.loads((tmp_path / "x.json").read_text())["sentences"] == 2
    ok("convert", TREES, "-o", tmp_path / "x.mrg")
    assert (tmp_path / "x.mrg").read_text("utf-8") == ok("convert", TREES)


@pytest.mark.parametrize(
    "cell",
    """May 5|(5)|MAR1|#N/A|SEPT2|5 May 2020|1e5|10:30 pm|£5|1 1/2|50%|TRUE|=1|-a|@a|3rd March
|2020-01-02T10:00| 7|€ 1,000|Dec-99|#DIV/0!""".replace("\n", "").split("|"),
)
def test_a_cell_that_a_spreadsheet_would_convert(cell):
    assert next(csv.reader(spreadsheet_lines([[cell]], "csv"))) == [f"'{cell}"]


@pytest.mark.parametrize("cell", ["May", "5 cats", "the 1990s", "B1", "(a)", "march on 5 towns"])
def test_a_cell_that_it_would_not(cell):
    assert next(spreadsheet_lines([[cell]], "csv")) == cell


@pytest.mark.skipif(sys.platform != "linux", reason="needs a file system that takes any bytes")
@pytest.mark.parametrize(
    "command", [("search", "NP", "--source"), ("complexity",), ("parse", "--format", "jsonl")]
)
def test_a_name_that_is_not_utf8(command, tmp_path):
    (tmp_path / os.fsdecode(b"caf\xe9.txt")).write_text("Dogs bark.")
    assert "xe9.txt" in ok(*command, tmp_path)
    assert gramind("parse", tmp_path, "-o", f"{tmp_path}-out/").code == 0
