"""Rewrite the many ways of writing brackets as plain Penn style.

Every step keeps the line breaks, so that errors can name the right line.
"""

import re

from ..trees.escapes import escape

_SAMPLE_CHARS = 100_000
# /* ... */, CorpusSearch's /~* ... *~/, and <!-- ... -->
_BLOCK_COMMENT = re.compile(r"^[ \t]*(?:/~?\*|<!--)", re.M)
_BLOCK_END = re.compile(r"\*~?/|-->")
# A comment mark at the start of a line, unless it is a tagged word such as #/SYM
_LINE_COMMENT = re.compile(r"^(?:#|%|//|;;|\*x\*)(?!/\S+[\s\]]).*", re.M)
# <S ID=1>, </DOC>
_MARKUP_LINE = re.compile(r"^[ \t]*(?:</?[A-Za-z?!][^<>\n]*>[ \t]*)+", re.M)
# (DT,"The")
_EDR_LEAF = re.compile(r'\(\s*([^\s()",]+|,)\s*,\s*"(.{1,200}?)"\s*\)')
# In [ The/DT dog/NN ]: an opener, a closer or a word. A bracket before a slash is a word.
_SLASH_TOKEN = {
    "[": re.compile(r"(\[(?!/[^\s/\[\]]+[\s\]]))|(\](?!/))|(\S[^\s\[\]]*)"),
    "(": re.compile(r"(\((?!/[^\s/()]+[\s)]))|(\)(?!/))|(\S[^\s()]*)"),
}
# The bracket that a line starts with, perhaps after an ID and a tab
_FIRST_OPENER = re.compile(r"^(?:\S+\t)?[ \t]*([\[(])", re.M)
# The tags that treebanks give a bracket in the text
_BRACKET_TAG = r"(?:-?[LR][RSC]B-?|PUN?C?T?|PON\w*|SYM|NFP|XX|\$\(|[()])"
# (-RRB- ))
_LITERAL_BRACKET = re.compile(rf"\(({_BRACKET_TAG})[ \t]+([()])\)")
# (ANY (), which can be nothing else
_LITERAL_OPENER = re.compile(r"\(([^\s()]+)[ \t]+(\()\)")
# (NN f(x))
_WORD_WITH_BRACKETS = re.compile(r"\(([^\s()]+) ([^\s()]+\([^\s()]+\)[^\s()]*)\)")
# \( and \)
_BACKSLASHED = re.compile(r"\\([()])")
# A number, and seven to nine more columns
_CONLL_ROW = re.compile(r"^\d+\t[^\t\n]+(?:\t[^\t\n]*){6,8}$", re.M)


def is_dependency_file(text: str) -> bool:
    return bool(_CONLL_ROW.search(text[:_SAMPLE_CHARS]))


def to_penn(text: str) -> str:
    """Blank out comments and markup, and write every leaf as `(TAG word)`."""
    text = _MARKUP_LINE.sub("", _LINE_COMMENT.sub("", _without_block_comments(text)))
    sample = text[:_SAMPLE_CHARS]
    if len(_EDR_LEAF.findall(sample)) > sample.count("(") / 4:
        return _EDR_LEAF.sub(_penn_leaf, text)
    openers = _FIRST_OPENER.findall(sample)
    opener = "[" if openers.count("[") > len(openers) / 2 else "("
    if _has_slash_tags(sample):
        return _SLASH_TOKEN[opener].sub(_slash_token, text)
    if opener == "[":
        return text.translate({40: "-LRB-", 41: "-RRB-", 91: "(", 93: ")"})
    if "\\(" in text or "RRB- \\)" in text:
        text = _BACKSLASHED.sub(lambda match: escape(match[1]), text)
    for pattern in (_LITERAL_BRACKET, _LITERAL_OPENER, _WORD_WITH_BRACKETS):
        text = pattern.sub(_penn_leaf, text)
    return text


def _without_block_comments(text: str) -> str:
    parts, position = [], 0
    while start := _BLOCK_COMMENT.search(text, position):
        end = _BLOCK_END.search(text, start.end())
        if not end:
            break
        breaks = text.count("\n", start.start(), end.end())
        parts += [text[position : start.start()], "\n" * breaks]
        position = end.end()
    return "".join(parts) + text[position:]


def _has_slash_tags(sample: str) -> bool:
    """Whether phrases end in `word/TAG`, and not just in words that hold a slash."""
    last_atoms = re.findall(r"(?<![^\s()\[\]])([^\s()\[\]]+)\s*[)\]]", sample)
    tagged = sum("/" in atom[1:-1] for atom in last_atoms)
    pairs = re.findall(r"\([^\s()/]+ [^\s()]+\)", sample)
    return tagged > 0.8 * len(last_atoms) and len(pairs) < 0.8 * len(last_atoms)


def _penn_leaf(match: re.Match[str]) -> str:
    return f"({escape(match[1])} {escape(match[2])})"


def _slash_token(match: re.Match[str]) -> str:
    if match[1] or match[2]:
        return "(" if match[1] else ")"
    word, _, tag = match[3].rpartition("/")
    return f"({escape(tag)} {escape(word)})" if word and tag else escape(match[3])
