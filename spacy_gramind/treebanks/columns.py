"""Trees in column files: CoNLL-2012's parse column, and the comments of Stanza's CoNLL-U."""

import re
from functools import partial

from ..errors import InputError
from ..spelling import escape
from ..trees.notation import scan_only_tree
from ..trees.tree import Tree
from .cleaning import Conventions, clean
from .dialects import Dialect
from .source import Found, Source, each, paragraphs

Rows = list[tuple[int, str]]
_PENN = Conventions(tagged=True, corpus_search=False)
_CONSTITUENCY = re.compile(r"#\s*constituency\s*=(.*)")
#: How OntoNotes writes the marks that its transcribers added to speech.
_SPOKEN_MARKS = {"/.": ".", "/?": "?", "/-": "-"}


def read_conll2012(source: Source) -> Found:
    runs = ([row for row in run if not row[1].startswith("#")] for run in paragraphs(source))
    return each(partial(_from_parse_column, source), filter(None, runs))


def read_conllu(source: Source) -> Found:
    runs = (run for run in paragraphs(source) if _is_sentence(run))
    return each(partial(_from_comment, source), runs)


def _is_sentence(rows: Rows) -> bool:
    return any(_CONSTITUENCY.match(line) or not line.startswith("#") for _, line in rows)


def _from_parse_column(source: Source, rows: Rows) -> Tree:
    parts = []
    for number, line in rows:
        columns = line.split()
        if len(columns) < 6 or columns[5].count("*") != 1:
            raise source.error("the sixth column needs a piece of a tree, such as (NP*", number)
        word, tag, piece = columns[3:6]
        if word == "[WORD]":
            raise source.error("this is a skeleton, whose words must be filled in first", number)
        if "(NOPARSE" in piece:  # OntoNotes has text that nobody parsed
            return Tree((), ())
        leaf = f"({escape(tag)} {escape(_SPOKEN_MARKS.get(word, word))})"
        parts.append(piece.replace("*", leaf))
    return _cleaned(source, "".join(parts), rows[0][0])


def _from_comment(source: Source, rows: Rows) -> Tree:
    for number, line in rows:
        if found := _CONSTITUENCY.match(line):
            return _cleaned(source, Dialect("round")(found[1]), number)
    raise source.error("the sentence has no `# constituency =` line", rows[0][0])


def _cleaned(source: Source, text: str, line: int) -> Tree:
    try:
        return clean(scan_only_tree(text), source.name, _PENN)
    except InputError as error:
        raise source.error(error.cause, line) from None
