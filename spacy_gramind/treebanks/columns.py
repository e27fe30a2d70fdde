"""Trees in CoNLL-2012's parse column."""

from functools import partial

from ..errors import InputError
from ..spelling import escape
from ..trees.notation import scan_only_tree
from ..trees.tree import Tree
from .cleaning import Conventions, clean
from .source import Found, Source, each, paragraphs

Rows = list[tuple[int, str]]
_PENN = Conventions(tagged=True, corpus_search=False)
#: How OntoNotes writes the marks that its transcribers added to speech.
_SPOKEN_MARKS = {"/.": ".", "/?": "?", "/-": "-"}


def read_conll2012(source: Source) -> Found:
    runs = ([row for row in run if not row[1].startswith("#")] for run in paragraphs(source))
    return each(partial(_from_parse_column, source), filter(None, runs))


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
    return cleaned(source, "".join(parts), rows[0][0])


def cleaned(source: Source, text: str, line: int) -> Tree:
    try:
        return clean(scan_only_tree(text), source.name, _PENN)
    except InputError as error:
        raise source.error(error.cause, line) from None
