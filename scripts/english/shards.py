"""The files between the steps. Each is written whole, so a step resumes at the first it lacks."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import srsly

from spacy_gramind.arrays import Array
from spacy_gramind.outputs import atomic_file, remove_scratch
from spacy_gramind.treebanks.cleaning import with_bare_labels
from spacy_gramind.trees.tree import Tree

SUFFIX = ".msgpack"
RUNNERS_UP = 2
#: What the teacher thinks of one span or word. Chains and functions are its own numbers.
OPINION = np.dtype(
    [
        ("start", "u1"),
        ("end", "u1"),
        ("is_bracket", "f2"),
        ("chains", "u1", RUNNERS_UP + 1),
        ("chain_shares", "f2", RUNNERS_UP + 1),
        ("functions", "u1", RUNNERS_UP + 1),
        ("function_shares", "f2", RUNNERS_UP + 1),
    ]
)
STATE_WIDTH = 96
#: A state is stored in bytes, as so many steps for one standard deviation.
STATE_STEPS = 16


class Lesson(NamedTuple):
    """One training sentence. It stays as text and bytes until its batch comes up."""

    tree: str
    #: The outside tagger's tags, with spaces between.
    tags: str
    #: From the teacher, or empty: an array of OPINION, and int8 (words, STATE_WIDTH).
    opinions: bytes = b""
    states: bytes = b""

    @property
    def n_words(self) -> int:
        return self.tags.count(" ") + 1

    def clean_tree(self) -> Tree:
        """With its function tags apart from its labels, as the package has them."""
        tree = Tree.from_string(self.tree)
        return with_bare_labels(tree.words, tree.tags, tree.brackets)

    def opinion_array(self) -> Array:
        return np.frombuffer(self.opinions, OPINION)


def write_shard(path: Path, content: Any) -> None:
    remove_scratch(path)
    with atomic_file(path) as stream:
        stream.write(srsly.msgpack_dumps(content))


def shards_in(folder: Path) -> list[Path]:
    return sorted(folder.glob(f"*{SUFFIX}"))


def read_lessons(paths: Sequence[Path]) -> Iterator[Lesson]:
    return (Lesson(*row) for path in paths for row in srsly.read_msgpack(path))
