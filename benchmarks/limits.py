"""Each stated limit on input, just past its edge and well below it, under a cap on memory."""

import resource
import subprocess
import zipfile
from collections.abc import Callable, Iterable
from itertools import chain, repeat
from pathlib import Path

from spacy_gramind.documents.document import MAX_CHARACTERS
from spacy_gramind.documents.office import MAX_XML_BYTES
from spacy_gramind.files import MAX_LINE_CHARS
from spacy_gramind.treebanks.reader import MAX_FILE_CHARS
from spacy_gramind.trees.notation import MAX_DEPTH, MAX_WORDS

from .common import GRAMIND, Bench, table, timed

_MEMORY_BYTES, _SECONDS = 3 * 2**30, 120
_TREE = "(S (NP (DT The) (NN ferry)) (VP (VBD left) (NP (DT a) (NN bay)))\n)\n"
Parts = Callable[[int], Iterable[str]]


def _rows(head: str, row: str, tail: str) -> Parts:
    return lambda size: chain([head], map(row.format, range(size)), [tail])


#: What is limited, the file's name, the limit, a size that is large in practice, and the file.
_CASES: list[tuple[str, str, int, int, Parts]] = [
    (
        "Characters in a treebank",
        "a.ptb",
        MAX_FILE_CHARS,
        10**7,
        lambda n: repeat(_TREE, n // len(_TREE) + 1),
    ),
    ("Characters in a line", "a.ptb", MAX_LINE_CHARS, 10**6, lambda n: ["(S (NN ", "a" * n, "))"]),
    ("Depth of a tree", "a.ptb", MAX_DEPTH, 2000, lambda n: ["(S " * n, "(NN a)", ")" * n]),
    ("Words in a tree of brackets", "a.ptb", MAX_WORDS, 10**4, _rows("(S\n", " (NN a)\n", ")")),
    (
        "Words in an export tree",
        "a",
        MAX_WORDS,
        10**4,
        _rows("#BOS 1\n", "a\tNN\t--\t--\t0\n", "#EOS 1"),
    ),
    (
        "Words in an Alpino tree",
        "a.xml",
        MAX_WORDS,
        10**4,
        _rows(
            '<alpino_ds><node cat="top">',
            '<node word="a" pt="n" begin="{}"/>\n',
            "</node></alpino_ds>",
        ),
    ),
    (
        "Words in a TIGER tree",
        "a.xml",
        MAX_WORDS,
        10**4,
        _rows("<graph><terminals>", '<t id="{}" word="a" pos="NN"/>\n', "</terminals></graph>"),
    ),
    (
        "Characters in a cell",
        "a.csv",
        MAX_CHARACTERS,
        3 * 10**5,
        lambda n: ['text\n"', *repeat(f"{'It rains. ' * 9}\n", n // 91 + 1), '"'],
    ),
    (
        "Characters in an HTML file",
        "a.html",
        MAX_CHARACTERS,
        3 * 10**5,
        lambda n: repeat(f"<p>{'It rains. ' * 9}\n", n // 94 + 1),
    ),
    ("Bytes of XML in a Word file", "a.docx", MAX_XML_BYTES, 10**7, lambda n: [" " * n]),
]


def _write(path: Path, parts: Iterable[str]) -> None:
    if path.suffix != ".docx":
        with path.open("w", encoding="utf-8") as stream:
            stream.writelines(parts)
        return
    import docx

    docx.Document().save(str(path))
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("word/more.xml", "".join(parts))


def _outcome(path: Path) -> str:
    command = "parse" if path.suffix in (".csv", ".html", ".docx") else "convert"
    result, seconds = timed(
        lambda: subprocess.run(
            [*GRAMIND, command, path],
            capture_output=True,
            text=True,
            timeout=_SECONDS,
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_DATA, (_MEMORY_BYTES,) * 2),
        )
    )
    is_refused = result.stderr.splitlines()[-1].startswith("Error:") if result.returncode else False
    outcome = "Refused" if is_refused else "FAILED" if result.returncode else "Read"
    return f"{outcome} in {seconds:.1f} s"


def edges(bench: Bench) -> None:
    rows = []
    bench.work.mkdir(parents=True, exist_ok=True)
    for name, file, limit, large, parts in _CASES:
        outcomes = []
        for size in (large, limit + 1):
            _write(path := bench.work / file, parts(size))
            outcomes.append(_outcome(path))
            path.unlink()
        rows.append((name, limit, outcomes[1], large, outcomes[0]))
    table(("", "Limit", "Just past it", "A large size", "At that size"), rows)


PARTS = (edges,)
