"""The files that a run reads. A folder gives its prose or its trees, but never both."""

import re
from collections.abc import Sequence
from pathlib import Path

from ..documents.reader import kind_by_name
from ..files import STDIN
from ..folders import list_files, pass_over
from ..results import Sample
from ..treebanks.detection import SAMPLE_LINES
from ..treebanks.guessing import sniff
from ..treebanks.members import is_archive, is_docbin, is_program

#: Every treebank has one of these near its start, and most prose has none.
_STRUCTURE = re.compile(r"[)\]]\s*[)\]]|^\s*[(\[<#]|\t| _ ", re.M)


def files_in(paths: Sequence[Path] | None, wants_trees: bool = False) -> list[tuple[Path, bool]]:
    """Each file, and whether it was named or only lies in a folder."""
    return [
        (path, path == given)
        for given in paths or [Path(STDIN)]
        for path in _of_one_sort(list_files([given]), wants_trees)
    ]


def _of_one_sort(files: list[Path], wants_trees: bool) -> list[Path]:
    """Trees among prose are mostly its parses, and a little prose among trees is their notes."""
    if len(files) == 1:
        return files
    sorts = {file: _sort_of(file) for file in files}
    trees, prose = ([file for file in files if sorts[file] == x] for x in ("trees", "prose"))
    if not (trees and prose):
        return files
    if wants_trees or len(trees) > 2 * len(prose):
        pass_over(prose, "as prose among trees; name a file to have it read")
        return [file for file in files if sorts[file] != "prose"]
    pass_over(trees, "as trees among prose; name a file to have it read")
    return [file for file in files if sorts[file] != "trees"]


def _sort_of(file: Path) -> str | None:
    """Return "trees" or "prose", or None for a file that is neither."""
    if is_docbin(file) or is_archive(file):
        return "trees"
    if kind_by_name(file) not in (None, "tsv"):
        return "prose"
    if is_program(file.name) or not file.is_file():
        return None
    sample = Sample(file)
    if not sample.block.strip() or "\0" in sample.opening:
        return None
    if not _STRUCTURE.search(sample.opening):
        return "prose"
    lines = sample.block.lstrip("\ufeff").splitlines()[:SAMPLE_LINES]
    return "trees" if sniff(lines) in ("trees", "conllu") else "prose"
