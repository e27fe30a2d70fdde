"""NEGRA's export format, versions 3 and 4, as in NEGRA, TIGER and TüBa-D/Z."""

import re

from ..errors import InputError
from ..trees.tree import Tree
from .graphs import Node, continuous_tree, edges_of, under_one_root
from .source import Found, Source, each

Rows = list[tuple[int, str]]
_PHRASE = re.compile(r"#(\d{3,9})")
_COMMENT = re.compile(r"(?:^|\s)%%.*")
_UNCLOSED = "the sentence that starts here has no #EOS"


def read(source: Source) -> Found:
    rows: Rows = []
    words = 0
    for number, line in enumerate(source.lines, 1):
        mark = line.split(maxsplit=1)[:1]
        if mark == ["#BOS"]:
            if rows:
                yield source.error(_UNCLOSED, rows[0][0])
            rows, words = [(number, line)], 0
        elif mark == ["#EOS"]:
            if rows:
                yield from each(lambda part: _tree(source, part), [rows])
            else:
                yield source.error("the sentence that ends here has no #BOS", number)
            rows = []
        elif rows and (content := _COMMENT.sub("", line).strip()):
            rows.append((number, content))
            source.check_size(words := words + (content[0] != "#"), len(rows), rows[0][0])
    if rows:
        yield source.error(_UNCLOSED, rows[0][0])


def _columns(source: Source, number: int, line: str) -> list[str]:
    """Word, tag, edge and parent. Version 4 adds a lemma, and secondary edges come in pairs."""
    for columns in (re.split(r" *\t\s*", line), line.split()):
        if len(columns) % 2 == 0:
            del columns[1]
        if len(columns) >= 5 and columns[4].isdecimal() and len(columns[4]) < 10:
            return [columns[i] for i in (0, 1, 3, 4)]
    cause = "a row needs a word, a tag, its morphology, an edge label and its parent's number"
    raise InputError(cause, source.name, number)


def _number(name: str) -> int:
    return int(found[1]) if (found := _PHRASE.fullmatch(name)) else -1


def _first_phrase(names: list[str], parents: set[int]) -> int:
    """Phrases follow the words, and count from 500. One may have no children."""
    first = len(names)
    while first and (
        (number := _number(names[first - 1])) in parents or 500 <= number <= 500 + 2 * len(names)
    ):
        first -= 1
    return first


def _tree(source: Source, rows: Rows) -> Tree:
    phrases: dict[int, Node] = {}
    links = []
    table = [(number, _columns(source, number, line)) for number, line in rows[1:]]
    parents, names = {int(columns[-1]) for _, columns in table}, [fields[0] for _, fields in table]
    first_phrase = _first_phrase(names, parents)
    later = set(names[first_phrase:])
    for place, (number, (word, tag, edge, parent)) in enumerate(table):
        node = Node(tag, edges_of(edge), word, number)
        if place >= first_phrase or (_number(word) in parents and word not in later):
            node.word = None
            if phrases.setdefault(_number(word), node) is not node:
                raise source.error(f"{word} stands twice", number)
        links.append((node, int(parent), number))
    for node, above, number in links:
        if above in phrases:
            phrases[above].children.append(node)
        elif above:
            raise source.error(f"the parent #{above} is not in the sentence", number)
    root = under_one_root([node for node, *_ in links], source, rows[0][0])
    return continuous_tree(root, source, rows[0][0])
