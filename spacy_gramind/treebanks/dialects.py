"""Rewrite the many ways of writing brackets as plain Penn style.

Every step keeps the line breaks, so that errors can name the right line.
"""

import re
from dataclasses import dataclass

from ..spelling import bare_label, escape
from .cleaning import INNER_SPACE

SAMPLE_CHARS = 100_000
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
# What ATIS and Brown put between their trees
_SEPARATOR = re.compile(r"^\( *(?:END_OF_TEXT_UNIT|@\S+?) *\)[ \t]*$", re.M)
# SPMRL's NC##lem=chat|n=s##
_FEATURES = re.compile(r"(?<=[^\s(#])##\S*?##(?=\s)")
# A leaf whose word is a space of some kind, such as U+3000
_BLANK_LEAF = re.compile(r"\([^\s()]+[ \t]+[^\S \t\n\r\xa0]+[ \t]*\)")
# Floresta's (.) and ({), which are marks without a tag
_BARE_PUNCTUATION = re.compile(r"(?<=[\s)])\(([^\w\s()]{1,9})\)")
# A bracket with none inside: its label, and the rest
_INNERMOST = re.compile(r"\(([^\s()]*)([^()]*)\)")
# (NN (air putih))
_WRAPPED_LEAF = re.compile(r"\(([^\s()]+)(\s*)\(([^()\n]+)\)(\s*)\)")
# In such files, (0) and (*T*-1) beside other brackets
_WRAPPED_TRACE = re.compile(r"\((0|\*[^\s()]*)\)")
# (vmip3p0 duermen dormir)
_LEAF_WITH_LEMMA = re.compile(r"(\([^\s()]+[ \t]+[^\s()]+)(?:[ \t]+[^\s()]+)+[ \t]*\)")
# (N Sinh viên)
_SPACED_LEAF = re.compile(r"\(([^\s()]+)([ \t]+)([^\s()]+(?:[ \t]+[^\s()]+)+)[ \t]*\)")
# A word beside a bracket, and so without a tag; and the label of a bracket with brackets in it
_LOOSE_WORD = re.compile(r"\)\s*[^\s()]+(?=[^\n()]*[()])|\([^\s()]+\s+[^\s()][^()]*\(")
_INNER_LABEL = re.compile(r"\(([^\s()]+)\s*\(")
_PHRASE_LABEL = re.compile(
    r"(?!NNP|VBP|PRP|RP|WP)[A-Z]+P|S|SBARQ?|SINV|SQ|NML|NX|FRAG|PRN|.*[a-z]{2}.*"
)
# Sejong's plus between morphemes, its function tags, and its sentence before each tree
_MORPHEME_JOINT = re.compile(r"(/[A-Z]+)(?: \+ |\+)(?=[^\s/]{1,100}/[A-Z]|//[A-Z])")
_UNDERSCORED_LABEL = re.compile(r"\(([A-Z]+)_(?=[A-Z]+\s)")
_SENTENCE_LINE = re.compile(r"^; .*", re.M)
# *LRB* and -lrb-
_OTHER_ESCAPE = re.compile(r"\*([LR][RSC]B)\*|-([lr][rsc]b)-")


def without_comments(text: str) -> str:
    return _MARKUP_LINE.sub("", _LINE_COMMENT.sub("", _without_block_comments(text)))


def ends_in_comment(line: str, starts_in_one: bool) -> bool:
    return bool((starts_in_one or _BLOCK_COMMENT.match(line)) and not _BLOCK_END.search(line))


@dataclass(frozen=True)
class Dialect:
    """How a file writes its leaves. Called on text, it writes each as `(TAG word)`."""

    #: "round", "square", "edr", "wrapped", "lemma", "spaced" or "sejong", or the
    #: opener of a file with `word/TAG`.
    leaves: str
    #: The labels of phrases, where words with spaces must be told from them.
    labels: frozenset[str] = frozenset()

    @classmethod
    def of(cls, sample: str) -> "Dialect":
        if len(_EDR_LEAF.findall(sample)) > sample.count("(") / 4:
            return cls("edr")
        openers = _FIRST_OPENER.findall(sample)
        opener = "[" if openers.count("[") > len(openers) / 2 else "("
        if _has_slash_tags(sample):
            return cls("sejong" if opener == "(" and _MORPHEME_JOINT.search(sample) else opener)
        if opener == "[":
            return cls("square")
        innermost = [(label, rest.split()) for label, rest in _INNERMOST.findall(sample)]
        if len(_WRAPPED_LEAF.findall(sample)) > 0.7 * len(innermost) and _are_words(innermost):
            return cls("wrapped")
        if _have_lemmas([atoms for _, atoms in innermost]):
            return cls("lemma")
        spaced = cls("spaced", frozenset(map(bare_label, _INNER_LABEL.findall(sample))))
        longer = [spaced._is_tag(label) for label, atoms in innermost if len(atoms) > 1]
        are_tagged = len(_LOOSE_WORD.findall(sample)) <= len(innermost) / 50
        return spaced if are_tagged and sum(longer) > 0.8 * len(longer) else cls("round")

    def _is_tag(self, label: str) -> bool:
        bare = bare_label(label)
        return bool(bare) and bare not in self.labels and not _PHRASE_LABEL.fullmatch(bare)

    def _spaced_leaf(self, match: re.Match[str]) -> str:
        tag, gap, words = match.groups()
        return f"({tag}{gap}{INNER_SPACE.join(words.split())})" if self._is_tag(tag) else match[0]

    def __call__(self, text: str) -> str:
        if self.leaves == "edr":
            return _EDR_LEAF.sub(_penn_leaf, text)
        if "B*" in text or "b-" in text:
            text = _OTHER_ESCAPE.sub(lambda match: f"-{(match[1] or match[2]).upper()}-", text)
        if self.leaves == "sejong":
            text = _MORPHEME_JOINT.sub(r"\1 ", _SENTENCE_LINE.sub("", text))
            return _SLASH_TOKEN["("].sub(_slash_token, _UNDERSCORED_LABEL.sub(r"(\1-", text))
        if self.leaves in _SLASH_TOKEN:
            return _SLASH_TOKEN[self.leaves].sub(_slash_token, text)
        if self.leaves == "square":
            return text.translate({40: "-LRB-", 41: "-RRB-", 91: "(", 93: ")"})
        if self.leaves == "wrapped":
            return _WRAPPED_TRACE.sub(r"(-NONE- \1)", _WRAPPED_LEAF.sub(_unwrapped_leaf, text))
        if "\\(" in text or "RRB- \\)" in text:
            text = _BACKSLASHED.sub(lambda match: escape(match[1]), text)
        if "##" in text:
            text = _FEATURES.sub("", text)
        if self.leaves == "lemma":
            text = _LEAF_WITH_LEMMA.sub(r"\1)", text)
        for pattern in (_LITERAL_BRACKET, _LITERAL_OPENER, _WORD_WITH_BRACKETS):
            text = pattern.sub(_penn_leaf, text)
        if self.leaves == "spaced":
            text = _SPACED_LEAF.sub(self._spaced_leaf, text)
        text = _BLANK_LEAF.sub("(-NONE- *)", _SEPARATOR.sub("", text))
        return _BARE_PUNCTUATION.sub(lambda mark: "({0} {0})".format(escape(mark[1])), text)


def _are_words(innermost: list[tuple[str, list[str]]]) -> bool:
    """Whether most hold one atom, and so are no `(TAG word)` under a phrase of one word."""
    return sum(not atoms for _, atoms in innermost) > len(innermost) / 2


def _have_lemmas(leaves: list[list[str]]) -> bool:
    """Phrases of untagged words have two atoms too, but those seldom start alike."""
    pairs = [atoms for atoms in leaves if len(atoms) > 1]
    alike = sum(word[0].lower() == lemma[0].lower() for word, lemma, *_ in pairs)
    return len(pairs) > 0.7 * len(leaves) and alike >= max(len(pairs) / 2, 2)


def _unwrapped_leaf(match: re.Match[str]) -> str:
    tag, before, words, after = match.groups()
    word = INNER_SPACE.join(words.split())
    # A phrase may stand straight over a trace.
    is_trace = _WRAPPED_TRACE.fullmatch(f"({word})") and tag not in ("CD", "SYM", "Z")
    return match[0] if is_trace else f"({tag} {before}{word}{after})"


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
