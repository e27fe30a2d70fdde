"""Searches with traces against NLTK's tgrep, and the cost of a concordance."""

import re
from pathlib import Path

from nltk import tgrep
from nltk.tree import ParentedTree, Tree

from spacy_gramind import read_treebank
from spacy_gramind.files import read_lines
from spacy_gramind.folders import list_files

from .common import GRAMIND, Bench, measured, table

_CORPORA = {"MASC": "masc-trees", "CRAFT": "craft/structural-annotation", "Keyaki": "keyaki"}
_PATTERNS = (
    r"/^\*T\*/",
    r"/^NP-SBJ/ << /^\*/",
    r"/^[A-Z].*-[0-9]+$/ < __",
    r"/^(PP|NP)/ <, (__ <, /^\*/)",
)
_FILES = 12


def _theirs(file: Path) -> list[ParentedTree]:
    """NLTK reads the file by itself, so that a fault of our reader shows too."""
    text = "\n".join(read_lines(file))
    return list(map(ParentedTree.convert, Tree.fromstring(f"(FILE {text})")))


def traces(bench: Bench) -> None:
    rows = []
    for name, folder in _CORPORA.items():
        files = sorted(list_files([bench.treebanks / folder]))
        files = [file for file in files if re.search(r"\.(mrg|tree|psd)", file.name)]
        files = files[:: max(len(files) // _FILES, 1)]
        ours = [tree for file in files for tree in read_treebank(file, traces=True)]
        theirs = [tree for file in files for tree in _theirs(file)]
        for pattern in _PATTERNS:
            found = sum(len(tree.search(pattern)) for tree in ours)
            wanted = sum(map(len, tgrep.tgrep_nodes(pattern.replace("__", "*"), theirs)))
            rows.append((name, f"`{pattern}`", found, wanted))
    table(("Corpus", "Pattern", "Ours", "tgrep's"), rows)


def concordance(bench: Bench) -> None:
    command = *GRAMIND, "search", "NP < PP", bench.path("masc", "dev")
    plain, kwic = (measured(*command, *flags) for flags in ((), ("--kwic",)))
    table(
        ("Time against a plain search", "Memory"),
        [(kwic.seconds / plain.seconds, kwic.megabytes / plain.megabytes)],
        2,
    )


PARTS = (traces, concordance)
