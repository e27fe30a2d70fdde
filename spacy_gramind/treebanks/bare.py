"""Brackets as a linguist types them into a text: round or square, and perhaps only here and there.

A sentence ends with the first line on which all of its brackets are closed.
"""

import re
import warnings
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain, islice, pairwise
from typing import NamedTuple

from ..errors import GramindWarning, InputError
from ..spelling import unescape
from ..trees.head_rules import TABLES
from ..trees.notation import MAX_DEPTH
from ..trees.tree import Bracket, Tree, in_preorder
from ..trees.writing import PHRASE_LABELS
from .cleaning import with_bare_labels
from .detection import DECLARATION, SAMPLE_LINES, detect
from .source import Found, Source, each, excerpt, paragraphs

_ID = re.compile(r"[^\s()\[\]]+\t(?=\s*[(\[])")
_TOKENS = {"(": re.compile(r"[()]|[^\s()]+"), "[": re.compile(r"[\[\]](?!/)|\S[^\s\[\]]*")}
_LABEL = re.compile(r"(?!(?:I|A|OK|TV|US|UK)$)[A-Z][A-Z\d$'=|+_-]*|[A-Z][a-z]*P")
_TAGGED = re.compile(r"(.+)/([^/]+)")
_TAGGED_LEAF = re.compile(r"\([^\s()]+ [^\s()]+\)\s*\)")
_CHUNK_ROW = re.compile(r"(\S+)[ \t]+(?:(\S+)[ \t]+)?(?:O|([BIES])-(\S+))\s*")
_SMALL_TAGS = {tag.lower() for table in TABLES for tag in table.tags if tag.isalpha()}
_SMALL_TAGS |= {"art", "prep", "np", "vp", "pp", "ap", "s", "num", "conj", "punc"}
_SMALL_TAGS -= {"to", "in", "let", "pass", "pro", "ex", "et", "ne", "par", "pun"}
_FEW_BRACKETS, _SHOWN = 100, 5
_WITH_COLON, _SHIELDED = re.compile(r"([^\\].*):"), re.compile(r"\\.")
#: A word with a mark at its end: within a sentence, and as its last word.
_STUCK = re.compile(r"[^\W\d_]{2,}[,;]"), re.compile(r"(?!etc)[^\W\d_][a-zß-ÿ]{2,}[.?!]")
_REMARK = re.compile(rf"{DECLARATION}|# (?:note|skipped|before):")


class _Style(NamedTuple):
    opener: str
    has_labels: bool
    has_tags: bool
    #: Whether labels end in a colon, and a backslash shields a word that would be taken for one.
    is_declared: bool = False

    @classmethod
    def of(cls, sample: Sequence[str]) -> "_Style":
        if detect(sample) == "words":
            return cls("(", False, False, True)
        lines = list(filter(None, map(_content, sample)))
        opener = (
            "[" if 2 * sum("[" in line for line in lines) > sum("(" in x for x in lines) else "("
        )
        tokens = [token for line in lines for token in _TOKENS[opener].findall(line)]
        firsts = [b for a, b in zip(tokens, tokens[1:], strict=False) if a == opener != b]
        has_labels = sum(bool(_LABEL.fullmatch(first)) for first in firsts) > 0.7 * len(firsts)
        atoms = [token for token in tokens if token not in "()[]"]
        n_tagged = sum(bool(_TAGGED.fullmatch(atom)) for atom in atoms)
        return cls(opener, has_labels, n_tagged > 0.8 * (len(atoms) - has_labels * len(firsts)))


def _content(line: str) -> str:
    found = _ID.match(line)
    return (
        ""
        if line.startswith(("# ", "//", "===", "*x*"))
        else line[found.end() if found else 0 :].strip()
    )


def has_open_brackets(sample: Sequence[str]) -> bool:
    """Whether words stand outside the brackets of their line, as in `[the dog] barked`."""
    lines = [line for line in map(_content, sample) if line]
    if _TAGGED_LEAF.search("\n".join(lines)):
        return False
    opener, n_open = _Style.of(sample).opener, 0
    for line in lines:
        depth, is_open = 0, False
        for token in _TOKENS[opener].findall(line):
            is_open |= depth == 0 and token != opener
            depth += (token == opener) - (token == "])"[opener == "("])
        n_open += is_open and depth == 0 and opener in line and line[0] not in ")]"
    return n_open > len(lines) / 2


def starts_with_words(sample: str, name: str) -> bool:
    """Whether a bracket's first item is a word, as in `((the dog) barked)`, and no label or tag.

    A bracket's *shape* has a `w` for each item in it, and a `(` for each bracket.
    """
    tokens = _TOKENS["("].findall(sample)
    firsts, path, shapes = list[str](), list[str](), list[str]()
    for before, token in zip(["", *tokens], tokens, strict=False):
        if token == ")":
            shapes += [path.pop()] if path else []
            continue
        if path:
            path[-1] += "(" if token == "(" else "w"
        if token == "(":
            path.append("")
        elif before == "(":
            firsts.append(token)
    worded = [first for first in firsts if any(map(str.isalpha, first))]
    is_label = (
        _LABEL.match(first[:2]) and first[:2].isupper() or first.lower() in _SMALL_TAGS
        for first in worded
    )
    if not worded or sum(map(bool, is_label)) > 0.4 * len(worded):
        return False
    inner = [shape for shape in shapes if "(" in shape and shape != "("]
    # Where brackets with several inside nearly all open with an item, those items are labels.
    is_unlabelled = sum(shape[0] == "(" for shape in inner) > len(inner) / 10
    are_words = is_unlabelled or not any(shape.count("(") > 1 for shape in inner)
    # Bare text soon has a word that stands beside a bracket, or three in one.
    if all(shape == "ww" if "(" not in shape else "w" not in shape[1:] for shape in shapes):
        if len(worded) > _FEW_BRACKETS:
            return are_words and not is_unlabelled
        taken, other, flag = ("word", "tag", "brackets") if are_words else ("tag", "word", "words")
        warnings.warn(
            f"{name} can be read in two ways: {worded[-1]!r} is taken for a {taken}, but it may be "
            f"a {other}. If it is, say so with --treebank-format {flag}.",
            GramindWarning,
            2,
        )
    return are_words


def read(source: Source) -> Found:
    sample = list(islice(lines := iter(source.lines), SAMPLE_LINES))
    style, slips = _Style.of(sample), dict[str, list[str]]()
    source.is_sure = style.is_declared

    def tree(part: tuple[int, list[str]]) -> Tree:
        for advice, word in _slips(style, part[1]):
            slips.setdefault(advice, []).append(f"{word!r} in line {part[0]}")
        return _tree(source, style, *part)

    yield from each(tree, _sentences(source.name, chain(sample, lines), style))
    for advice, places in slips.items():
        more = f" and {len(places) - _SHOWN:,} more" if len(places) > _SHOWN else ""
        message = f"{source.name}: {', '.join(places[:_SHOWN])}{more}: {advice}."
        warnings.warn(message, GramindWarning, 2)


def _slips(style: _Style, tokens: Sequence[str]) -> Iterator[tuple[str, str]]:
    """Yield advice, and the word that seems to need it."""
    if style.has_tags:
        return
    last = next((token for token in reversed(tokens) if token not in "()[]"), "")
    for before, token in pairwise(tokens):
        if before == style.opener and token in PHRASE_LABELS and not style.has_labels:
            how = "End it with a colon" if style.is_declared else "Label all brackets or none"
            yield f"a label among bare brackets is read as a word. {how}", token
        elif not style.is_declared and _STUCK[token is last].fullmatch(token):
            yield "a mark that touches a word is read as a part of it. Put a space before it", token


def _sentences(name: str, lines: Iterable[str], style: _Style) -> Iterator[tuple[int, list[str]]]:
    """Yield each sentence's first line and tokens. A line that is not indented starts one."""
    held, first, depth, comments = list[str](), 0, 0, list[int]()
    for number, line in enumerate(lines, 1):
        is_comment = line.startswith(("# ", "//")) and not _REMARK.match(line)
        if is_comment and (style.opener in line or line[2:3].isdigit()):
            comments.append(number)
        tokens = _TOKENS[style.opener].findall(_with_opener(_content(line), style.opener))
        if held and (depth <= 0 or not line[:1].isspace()):
            yield first, held
            held, depth = [], 0
        first = first if held else number
        held += tokens
        depth += tokens.count(style.opener) - tokens.count("])"[style.opener == "("])
    if held:
        yield first, held
    if comments:
        warnings.warn(
            f"{name}: {len(comments):,} lines that may be sentences were taken for comments, from "
            f"line {comments[0]} on. Put brackets around each one that is a sentence.",
            GramindWarning,
            2,
        )


def _with_opener(line: str, opener: str) -> str:
    """A file may mix the two kinds of bracket, as long as each sentence keeps to one."""
    own, other = ("()", "[]") if opener == "(" else ("[]", "()")
    is_other = line[:1] + line[-1:] == other and opener not in line
    return line.translate(str.maketrans(other, own)) if is_other else line


def _tree(source: Source, style: _Style, line: int, tokens: Sequence[str]) -> Tree:
    source.check_size(len(tokens), 0, line)
    words, tags, path, brackets = list[str](), list[str](), list[list](), list[list]()
    for before, token in zip(["", *tokens], tokens, strict=False):
        if token == style.opener:
            path.append([len(words), 0, ""])
            brackets.append(path[-1])
            if len(path) > MAX_DEPTH:
                raise source.error(f"brackets nest over {MAX_DEPTH:,} deep", line)
        elif token == "])"[style.opener == "("]:
            if not path or path[-1][0] == len(words):
                cause = "a bracket is empty" if path else "a closing bracket has no opening one"
                raise source.error(f"{cause}: {_shown(tokens)}", line)
            path.pop()[1] = len(words)
        elif style.is_declared:
            if before == style.opener and (label := _WITH_COLON.fullmatch(token)):
                path[-1][2] = unescape(label[1])
            else:
                words.append(unescape(token[1:] if _SHIELDED.match(token) else token))
                tags.append("")
        elif style.has_labels and before == style.opener and _LABEL.fullmatch(token):
            path[-1][2] = token
        elif style.has_tags and not (found := _TAGGED.fullmatch(token)):
            raise source.error(f"{token!r} has no tag, though most words have", line)
        else:
            words.append(
                unescape(found[1] if style.has_tags and found else token).replace("\\/", "/")
            )
            tags.append(found[2].partition("|")[0] or found[2] if style.has_tags and found else "")
    if path:
        cause = f"the sentence that starts here is unclosed: it lacks {len(path)} of its brackets"
        raise source.error(f"{cause}: {_shown(tokens)}", line)
    return _rooted(words, tags, [Bracket(*bracket) for bracket in brackets])


def _shown(tokens: Sequence[str]) -> str:
    return excerpt(re.sub(r"(?<=[(\[]) | (?=[)\]])", "", " ".join(tokens[:100])))


def _rooted(words: Sequence[str], tags: Sequence[str], brackets: Sequence[Bracket]) -> Tree:
    kept = [bracket for bracket in brackets if bracket.label or bracket.end - bracket.start > 1]
    is_whole = len(words) < 2 or any(bracket[:2] == (0, len(words)) for bracket in kept)
    return with_bare_labels(
        words, tags, in_preorder([*([Bracket(0, len(words))] if not is_whole else []), *kept])
    )


def read_chunked(source: Source) -> Found:
    """Penn's `tagged/` files, whose sentences run over lines to their final marks."""
    sample = list(islice(lines := iter(source.lines), SAMPLE_LINES))
    filled = [line for line in sample if _content(line)]
    if sum("/." in line[-9:] for line in filled) > len(filled) / 2 or not any(
        "/." in x for x in filled
    ):
        yield from read(replace(source, lines=chain(sample, lines)))  # one sentence a line
        return
    style, held, first = _Style("[", False, True), list[str](), 0
    for number, line in enumerate(chain(sample, lines, ["==="]), 1):
        for token in [
            *_TOKENS["["].findall(_content(line)),
            *([""] if line.startswith("===") else []),
        ]:
            tags = [earlier.rpartition("/")[2] for earlier in held[-3:]]
            has_ended = "." in tags and token.rpartition("/")[2] not in (
                ".",
                "''",
                ")",
                "-RRB-",
                "]",
            )
            if held and (has_ended or not token):
                yield from each(lambda part: _tree(source, style, *part), [(first, held)])
                held = []
            first = first if held else number
            if token:
                held.append(token)


def has_chunk_columns(sample: Sequence[str]) -> bool:
    rows = [_CHUNK_ROW.fullmatch(line) for line in sample if line.strip()]
    return sum(map(bool, rows)) > 0.9 * len(rows) and any(row and row[3] for row in rows)


def read_chunk_columns(source: Source) -> Found:
    """CoNLL-2000's format: a word, perhaps its tag, and B-NP, I-NP or O."""

    def tree(rows: list[tuple[int, str]]) -> Tree:
        words, tags, chunks = list[str](), list[str](), list[Bracket]()
        for place, (number, line) in enumerate(rows):
            if not (row := _CHUNK_ROW.fullmatch(line)):
                raise InputError(
                    "a row has a word, its tag, and B-NP, I-NP or O", source.name, number
                )
            words.append(unescape(row[1]))
            tags.append(row[2] or "")
            goes_on = row[3] in ("I", "E") and chunks and chunks[-1][1:] == (place, row[4])
            if row[3]:
                chunks.append(Bracket(chunks.pop().start if goes_on else place, place + 1, row[4]))
        # Such files call a verb group VP and a lone preposition PP, and those are no phrases.
        return _rooted(words, tags, [c for c in chunks if c.label not in ("VP", "PP", "SBAR")])

    return each(tree, paragraphs(source))
