"""Fuzz a reader or the pattern parser: `python -m tests.fuzz TARGET CORPUS -max_total_time=600`.

It needs atheris. CORPUS is a folder for the inputs that it finds, and starts with our samples.
Anything but a result or a GramindError within ten seconds is a fault, and belongs in
tests/test_fuzzed.py.
"""

import io
import sys
import warnings
from contextlib import suppress
from pathlib import Path

INPUTS = Path(__file__).parent / "fixtures" / "inputs"
_TREE = "(S (NP-SBJ (DT The) (NN dog)) (VP (VBD saw) (NP (NP (PRP$ its) (NN bowl)))))"
_PATTERNS = (
    "NP=a < (/^(.)/#1%x $+ ~a) | <+(VP) __ : N(0,1) <... { DT ; NN }",
    '@ A i@"the"|/^V.*$/; S [<<# @A & !<2 \'s] ?.. =a || ROOT <<<- *',
)


def _lines(data):
    from spacy_gramind.files import blocks_of, decode_lines

    return decode_lines(blocks_of(io.BufferedReader(io.BytesIO(data)), "input"), "input", None)


def treebanks(data):
    """Every format, as it is detected, and with broken trees skipped."""
    from spacy_gramind.treebanks.reader import stream_trees

    for tree in stream_trees(_lines(data), "input", None, lambda error: None):
        tree.format(functions=True)


def documents(data):
    """What `parse` and `search` read besides treebanks. The first byte names the file."""
    from spacy_gramind.documents.document import Columns
    from spacy_gramind.documents.reader import (
        kind_by_bytes,
        kind_by_content,
        read_documents,
        read_markup,
    )
    from spacy_gramind.treebanks import tagged
    from spacy_gramind.treebanks.guessing import sniff

    choice, lines = sum(data[:1]), list(_lines(data[1:]))
    path = Path("a." + ("csv", "tsv", "json", "jsonl", "html", "rtf", "txt", "txt")[choice % 8])
    columns = (Columns(), Columns("essay", "student"), Columns("2", "1"))[choice // 8 % 3]
    if kind := kind_by_bytes(path, data[1:]):
        next(read_markup("input", kind, [data[1:]], None)).text.encode()
    elif kind := kind_by_content(path, lines, columns, choice % 8 == 6):
        for document in read_documents("input", kind, lines, columns):
            f"{document.text}{document.id}".encode()
    elif read := {"conllu": tagged.read_conllu, "chunked": tagged.read_chunked}.get(sniff(lines)):
        list(read(lines, "input"))
    else:
        list(map(tagged.parse_tagged, lines))


def patterns(data):
    """A line of a file of patterns, or a pattern."""
    from spacy_gramind import GramindError, Tree
    from spacy_gramind.patterns.files import entry_of

    text = data.decode("utf-8", "replace")
    with suppress(GramindError):
        entry_of(text.strip(), len(data) % 2 == 0)
    Tree.from_string(_TREE).search(text, named=True)


def run(target, data):
    from spacy_gramind import GramindError

    with suppress(GramindError), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        target(data)


def _samples(name):
    files = [path.read_bytes()[:4000] for path in sorted(INPUTS.rglob("*")) if path.is_file()]
    if name == "patterns":
        shipped = (INPUTS.parents[2] / "spacy_gramind" / "patterns").rglob("*.txt")
        lines = [line for path in shipped for line in path.read_bytes().splitlines()]
        return [*map(str.encode, _PATTERNS), *lines, *(own.partition(b" ")[2] for own in lines)]
    return files if name == "treebanks" else [bytes([n]) + own for own in files for n in range(24)]


if __name__ == "__main__":
    import atheris

    name, corpus, *options = sys.argv[1:]
    with atheris.instrument_imports(include=["spacy_gramind"]):
        import spacy_gramind.documents.reader
        import spacy_gramind.patterns.files
        import spacy_gramind.treebanks.guessing
        import spacy_gramind.treebanks.reader
        import spacy_gramind.treebanks.tagged  # noqa: F401
    Path(corpus).mkdir(parents=True, exist_ok=True)
    for number, sample in enumerate(_samples(name)):
        Path(corpus, f"sample-{number}").write_bytes(sample)
    target = {"treebanks": treebanks, "documents": documents, "patterns": patterns}[name]
    atheris.Setup([sys.argv[0], corpus, "-timeout=10", *options], lambda data: run(target, data))
    atheris.Fuzz()
