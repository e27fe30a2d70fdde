"""Each stated limit, at its edge. They are made small here, and benchmarks/limits.py is not."""

import gzip
import tarfile

import pytest

from spacy_gramind import GramindError, files, read_treebank
from spacy_gramind.treebanks import reader, source
from spacy_gramind.treebanks.reader import stream_trees

TREE = "(S (NN é) (VB b))\n"


def lines_of(kind, words):
    """A flat tree. It fails if it is read far past ten words."""
    head, row, tail = {
        "export": ("#BOS 1", "a\tNN\t--\t--\t0", "#EOS 1"),
        "alpino": (
            '<alpino_ds><node cat="top">',
            '<node word="a" pt="n" begin="{}"/>',
            "</node></alpino_ds>",
        ),
        "tiger": ("<graph><terminals>", '<t id="{}" word="a" pos="NN"/>', "</terminals></graph>"),
        "conll2012": ("d 0 0 a NN (S*", "d 0 1 a NN *", "d 0 1 a NN *)"),
    }[kind]
    yield head
    for number in range(words - 2 * (kind == "conll2012")):
        assert number < 1000
        yield row.format(number)
    yield tail


@pytest.mark.parametrize("kind", ["export", "alpino", "tiger", "conll2012"])
def test_a_tree_is_refused_while_it_is_read(kind, monkeypatch):
    monkeypatch.setattr(source, "MAX_WORDS", 10)
    assert len(next(stream_trees(lines_of(kind, 10), "t", kind)).words) == 10
    for words in (11, 10**9):
        with pytest.raises(GramindError, match="over 10 words"):
            list(stream_trees(lines_of(kind, words), "t", kind))


@pytest.mark.parametrize("name", ["a.ptb", "a.ptb.gz", "a.tar", "utf16.ptb"])
def test_a_file_is_refused_before_any_tree_is_read(name, tmp_path, monkeypatch):
    data = (TREE * 100).encode("utf-16" if name == "utf16.ptb" else "utf-8")
    (tmp_path / "inner").write_bytes(data)
    if name == "a.tar":
        with tarfile.open(tmp_path / name, "w") as archive:
            archive.add(tmp_path / "inner", "inner")
    else:
        (tmp_path / name).write_bytes(gzip.compress(data) if name.endswith("gz") else data)
    monkeypatch.setattr(reader, "MAX_FILE_CHARS", len(TREE) * 100)
    assert len(read_treebank(tmp_path / name)) == 100
    monkeypatch.setattr(reader, "MAX_FILE_CHARS", len(TREE) * 100 - 1)
    monkeypatch.setattr(reader, "READERS", {})
    with pytest.raises(GramindError, match="split the file"):
        read_treebank(tmp_path / name)


def test_a_line(tmp_path, monkeypatch):
    monkeypatch.setattr(files, "MAX_LINE_CHARS", 5)
    monkeypatch.setattr(files, "_BLOCK_BYTES", 2)  # a block is far shorter than the limit
    (tmp_path / "a").write_text("12345\n12345")
    assert list(files.read_lines(tmp_path / "a")) == ["12345"] * 2
    (tmp_path / "a").write_text("12345\n123456\n")
    with pytest.raises(GramindError, match="line 2: longer than 5"):
        list(files.read_lines(tmp_path / "a"))
