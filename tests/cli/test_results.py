"""A command replaces only its own kind of result, and no later run reads a result as an essay."""

import inspect
import shutil

import pytest

from spacy_gramind.cli.checked import OUTPUTS
from spacy_gramind.cli.main import app

from ..helpers import FAULTS, STARTER, gramind, ok

#: A command up to the flag that names its output, and the endings that it writes.
WRITERS = {
    "parse DIR -o": "ptb txt ptb.gz jsonl csv tsv xlsx spacy conllu",
    "parse DIR --indent --root ROOT -o": "ptb",
    "parse DIR --format jsonl -o": "out",
    "extract clauses DIR -o": "csv tsv jsonl xlsx",
    "extract coordinations DIR -o": "csv jsonl",
    "extract statements DIR -o": "csv",
    "extract noun DIR -o": "csv xlsx",
    "split DIR --max-chars 9 -o": "csv tsv jsonl xlsx csv.gz",
    "search NP DIR -o": "txt csv tsv jsonl xlsx",
    "search NP DIR --words -o": "txt",
    "search NP DIR --source -o": "txt csv",
    "search NP DIR --count -o": "txt csv xlsx",
    "search --patterns clauses DIR -o": "csv jsonl xlsx",
    "draw DIR -o": "txt tex svg png pdf html",
    "complexity DIR -o": "csv tsv jsonl xlsx html",
    "complexity DIR --detailed --group-by folder -o": "csv",
    "complexity DIR --explain": "html",
    "complexity DIR --summary": "csv jsonl xlsx",
    "complexity DIR --plot": "svg",
    "convert TREES -o": "ptb spacy",
    "label MODEL TREES -o": "ptb",
    "evaluate TREES --predicted TREES -o": "txt json",
    "grammar MODEL -o": "txt html",
    "grammar MODEL --html": "html",
    "grammar MODEL --pcfg": "pcfg",
    "grammar MODEL --export": "txt",
    "config -o": "cfg",
}
CASES = [(command, ending) for command, endings in WRITERS.items() for ending in endings.split()]


def test_every_flag_that_writes_a_file_is_tried():
    tried = {(words[0], words[-1].strip("-")) for words in map(str.split, WRITERS)}
    for command in (registered.callback for registered in app.registered_commands):
        names = inspect.signature(command).parameters
        if command.__name__ not in ("train", "induce", "rename", "refine", "annotate"):
            flags = {"o" if name == "output" else name for name in OUTPUTS & {*names}}
            assert {(command.__name__, flag) for flag in flags} <= tried and "force" in names


@pytest.mark.parametrize("command, ending", CASES)
def test_every_command_and_format(command, ending, tmp_path, unlabelled_model):
    (folder := tmp_path / "essays").mkdir()
    (folder / "anna.txt").write_text("We won and they lost.")
    names = {"DIR": folder, "TREES": STARTER / "dev.ptb", "MODEL": unlabelled_model}
    arguments = [names.get(word, word) for word in command.split()]
    (other := tmp_path / f"mine.{ending}").write_text("My own work (all of it).")
    refused = gramind(*arguments, other)
    assert refused.code == 1 and "--force" in refused.err
    assert other.read_text() == "My own work (all of it)."

    before = ok("complexity", folder)
    ok(*arguments, folder / f"result.{ending}")
    ok(*arguments, folder / f"result.{ending}")
    again = gramind("complexity", folder)
    assert again.out == before and "passed over" in again.err


def test_force_replaces_a_file_but_no_input(tmp_path):
    (mine := tmp_path / "mine.csv").write_text("name,grade\nAnna,9\n")
    ok("complexity", "-o", mine, "--force", stdin="We won.")
    assert mine.read_text().startswith("file,id,W,")
    assert "also an input" in gramind("complexity", mine, "-o", mine, "--force").err


def test_another_kind_of_result_and_a_table_with_new_columns_stay(tmp_path):
    ok("complexity", "-o", table := tmp_path / "a.csv", stdin="We won.")
    assert "a table of parses" in gramind("parse", "-o", table, stdin="We won.").err
    table.write_text(table.read_text().replace("CN/C\n", "CN/C,grade\n"))
    assert "--force" in gramind("complexity", "-o", table, stdin="We won.").err


def test_an_unrelated_workbook_and_a_treebank_with_traces_stay(tmp_path):
    book = shutil.copy(FAULTS / "tables" / "merged.xlsx", tmp_path)
    assert "--force" in gramind("complexity", "-o", book, stdin="We won.").err
    (gold := tmp_path / "a.mrg").write_text("( (S (NP-SBJ (-NONE- *)) (VP (VB Go))) )")
    assert "--force" in gramind("convert", "-o", gold, STARTER / "dev.ptb").err


def test_an_edited_export_stays(unlabelled_model, tmp_path):
    ok("grammar", unlabelled_model, "--export", export := tmp_path / "grammar.txt")
    export.write_text(edited := export.read_text() + "rename [DT_NN] to NP\n")
    assert "unedited" in gramind("grammar", unlabelled_model, "--export", export).err
    assert export.read_text() == edited


def test_a_users_own_jsonl_is_read(tmp_path):
    (tmp_path / "anna.txt").write_text("We won.")
    (tmp_path / "own.jsonl").write_text('{"file": "anna.txt", "sentences": 1, "text": "I lost."}')
    assert len(ok("parse", tmp_path).splitlines()) == 2


def test_shards_are_passed_over_beside_their_sources(tmp_path):
    (tmp_path / "anna.txt").write_text("We won.")
    before = ok("complexity", tmp_path)
    for _ in range(2):
        ok("parse", tmp_path, "-o", f"{tmp_path}/trees/")
        assert ok("complexity", tmp_path) == before


def test_a_folder_gives_prose_or_trees(tmp_path):
    (tmp_path / "notes.txt").write_text("We won (at last).")
    for name, wanted in (("a", "We"), ("b", "We"), ("c", "cats\ncats\ncats")):
        (tmp_path / f"{name}.ptb").write_text("(S (NP (NNS cats)) (VP (VBP purr)))")
        result = gramind("search", "NP > S", tmp_path, "--words")
        assert result.out == f"{wanted}\n" and "passed over" in result.err


def test_converting_into_the_treebanks_own_folder_adds_no_trees(tmp_path):
    shutil.copy(STARTER / "dev.ptb", tmp_path)
    for _ in range(2):
        ok("convert", tmp_path, "-o", tmp_path / "all.ptb")
        assert (tmp_path / "all.ptb").read_text() == ok("convert", STARTER / "dev.ptb")


def test_a_failed_plot_replaces_no_table(tmp_path):
    ok("complexity", "-o", table := tmp_path / "a.csv", stdin="We won.")
    before, rows = table.read_text(), "".join(f"{n},We lost.\n" for n in range(41))
    options = "--text-column", "text", "--group-by", "g", "--plot", tmp_path / "a.svg", "-o", table
    assert "40 groups" in gramind("complexity", *options, stdin=f"g,text\n{rows}").err
    assert table.read_text() == before


def test_columns_and_groups_are_checked_before_any_parsing(tmp_path):
    (tmp_path / "a.csv").write_text("g,text\n" + "".join(f"{n},We lost.\n" for n in range(41)))
    (tmp_path / "b.csv").write_text("text\nWe won.\n")
    options = "--group-by", "g", "--plot", tmp_path / "a.svg", "--model", "missing"
    assert "40 groups" in gramind("complexity", tmp_path / "a.csv", *options).err
    assert "no column 'g'" in gramind("complexity", *sorted(tmp_path.glob("*.csv")), *options).err


def test_version():
    assert ok("--version").startswith("spacy-gramind 0.")
