"""Training text as people type it: with layout, headings, lists, footnotes and slips."""

from collections.abc import Mapping, Sequence
from random import Random
from typing import NamedTuple, TypeVar

from ..spelling import is_mark
from ..trees.tree import Tree
from .spacing import Layout, Word, laid_out, spaced

Choice = TypeVar("Choice")
FINAL_MARKS = tuple(".?!…。！？")
_AFTER_FINAL_MARKS = "\"”’')]»」』"
#: The chance that a paragraph ends after a sentence with a final mark, and after one without.
_ENDS_PARAGRAPH = {True: 0.25, False: 0.7}
_LAYOUTS = {Layout.blank_lines: 0.3, Layout.single_newlines: 0.4, Layout.wrapped: 0.3}
_WIDTHS = (48, 60, 65, 70, 72, 72, 76, 78, 80, 90, 100)
_RUNS = ("!!", "!!!", "?!", "...", "...", "....", "..", "!")


class Habits(NamedTuple):
    """One writer's chances of each thing, for each sentence."""

    small_start: float = 0.0
    lower_case: float = 0.0
    no_final_mark: float = 0.0
    no_space: float = 0.0
    run_of_marks: float = 0.0
    footnote: float = 0.0
    heading: float = 0.0
    short_lines: float = 0.0
    #: The next sentence follows after a comma or nothing.
    runs_on: float = 0.0
    no_marks: float = 0.0
    upper_case: float = 0.0
    #: A space stands before each mark, or between all tokens.
    spaced_out: float = 0.0


_WRITERS = {
    Habits(): 0.52,
    Habits(heading=0.2): 0.12,
    Habits(footnote=0.4, heading=0.1): 0.04,
    Habits(no_space=0.4, small_start=0.3): 0.06,
    Habits(lower_case=1, no_space=0.03, run_of_marks=0.1): 0.07,
    Habits(small_start=0.5, run_of_marks=0.15, no_final_mark=0.1): 0.05,
    Habits(run_of_marks=0.3, no_final_mark=0.1): 0.04,
    Habits(no_final_mark=0.8, short_lines=1, small_start=0.1): 0.1,
}
#: Learners, people who chat, and recognisers of speech.
_CARELESS_WRITERS = {
    Habits(runs_on=0.25, small_start=0.15, no_space=0.1, spaced_out=0.05): 0.12,
    Habits(runs_on=0.5, small_start=0.25, no_space=0.1, spaced_out=0.1): 0.13,
    Habits(runs_on=0.85, small_start=0.3, spaced_out=0.05): 0.13,
    Habits(runs_on=0.7, lower_case=1, run_of_marks=0.1): 0.06,
    Habits(runs_on=0.6, upper_case=1): 0.02,
    Habits(runs_on=0.97, no_marks=1, lower_case=1): 0.37,
    Habits(runs_on=0.97, no_marks=1, lower_case=1, spaced_out=1): 0.07,
    Habits(runs_on=0.97, no_marks=1, upper_case=1): 0.03,
    Habits(runs_on=0.97, no_marks=1): 0.07,
}


def _pick(chances: Mapping[Choice, float], rng: Random) -> Choice:
    return rng.choices(list(chances), list(chances.values()))[0]


def has_final_mark(sentence: Sequence[Word]) -> bool:
    return (
        "".join(word.text for word in sentence[-4:])
        .rstrip(_AFTER_FINAL_MARKS)
        .endswith(FINAL_MARKS)
    )


def paragraphs_of(
    sentences: Sequence[list[Word]], rng: Random, ends: float = 0
) -> list[list[Word]]:
    """`ends` is a least chance that a paragraph ends after a sentence."""
    paragraphs: list[list[Word]] = [[]]
    for sentence in sentences:
        paragraphs[-1] += sentence
        if rng.random() < max(_ENDS_PARAGRAPH[has_final_mark(sentence)], ends):
            paragraphs.append([])
    return list(filter(None, paragraphs))


def with_layout(sentences: Sequence[list[Word]], rng: Random, ends: float = 0) -> list[Word]:
    """The same words end to end, in paragraphs of one random layout."""
    layout = Layout.single_newlines if ends else _pick(_LAYOUTS, rng)
    words = laid_out(paragraphs_of(sentences, rng, ends), layout, rng.choice(_WIDTHS))
    if layout is Layout.wrapped and rng.random() < 0.25:  # as text from a PDF is
        words = [word._replace(gap=word.gap[:1]) for word in words]
    return [*words[:-1], words[-1]._replace(gap="")]


def some_writer(rng: Random, is_careless: bool = False) -> Habits:
    return _pick(_CARELESS_WRITERS if is_careless else _WRITERS, rng)


def as_typed(
    trees: Sequence[Tree], lang: str, habits: Habits, rng: Random
) -> tuple[list[Word], list[int]]:
    """The words of a writer's text, and the place of each sentence's first."""
    written: list[list[Word]] = []
    firsts, place, goes_on = [], 0, False
    for tree in trees:
        if rng.random() < habits.heading and (heading := _heading(tree, lang, rng)):
            written.append(heading)
            firsts.append(place)
            place += len(heading)
        words = _cased(_in_print(tree, lang), habits, goes_on, rng)
        if not goes_on:
            written.append([])
        goes_on = rng.random() < habits.runs_on
        words = _punctuated(words, habits, goes_on, rng)
        written[-1] += words
        firsts.append(place)
        place += len(words)
    return with_layout(written, rng, habits.short_lines), firsts


def _in_print(tree: Tree, lang: str) -> list[Word]:
    """As the treebank's own text has it, where that is known."""
    written = [
        Word(token.rstrip(), " " if token.endswith(" ") else "") for token in tree.typed if token
    ]
    return written or spaced(tree, lang)


def _heading(tree: Tree, lang: str, rng: Random) -> list[Word]:
    """One of the sentence's short phrases."""
    nodes = [n for n, (start, end, _) in enumerate(tree.brackets) if n and end - start < 9]
    words = spaced(tree.subtree(rng.choice(nodes)), lang) if nodes else []
    if not words or not (words[0].text[0].isalpha() and words[-1].text[-1].isalnum()):
        return []
    capitals = len(words) if rng.random() < 0.4 else 1
    return [
        Word(text[0].upper() + text[1:] if place < capitals else text, gap)
        for place, (text, gap) in enumerate(words)
    ]


def _cased(words: list[Word], habits: Habits, goes_on: bool, rng: Random) -> list[Word]:
    for chance, change in ((habits.lower_case, str.lower), (habits.upper_case, str.upper)):
        if rng.random() < chance:
            return [Word(change(text), gap) for text, gap in words]
    keeps_capital = words[0].text == "I" and rng.random() < 0.7
    if rng.random() < (0.8 if goes_on else habits.small_start) and not keeps_capital:
        words[0] = words[0]._replace(text=words[0].text.lower())
    return words


def without_marks(words: Sequence[Word]) -> list[Word]:
    """A mark leaves a space behind, but a hyphen within a word stays."""
    kept: list[Word] = []
    for text, gap in words:
        if not is_mark(text) or (text == "-" and kept and not gap and not kept[-1].gap):
            kept.append(Word(text, gap))
        elif kept:
            kept[-1] = kept[-1]._replace(gap=words[-1].gap)
    return kept or list(words)


def _punctuated(words: list[Word], habits: Habits, goes_on: bool, rng: Random) -> list[Word]:
    space = words[-1].gap
    if rng.random() < habits.spaced_out:
        words = [Word(text, space) for text, _ in words]
    if rng.random() < habits.no_marks:
        return without_marks(words)
    if habits.runs_on and rng.random() < habits.runs_on:
        pairs = zip(words, [*words[1:], Word("", "")], strict=True)
        gaps = (
            Word(before.text, space) if after.text == "," else before for before, after in pairs
        )
        words = [item for item in gaps if item.text != ","] or words
    if len(words) < 2 or words[-1].text not in FINAL_MARKS:
        return words
    if goes_on:
        comma = Word("," if space else "、", space if rng.random() < 0.9 else "")
        return (
            [*words[:-1], comma]
            if rng.random() < 0.3
            else [*words[:-2], Word(words[-2].text, space)]
        )
    *body, (last, _), (mark, gap) = words
    is_absorbed = mark == "." and last.endswith(".")  # by an abbreviation
    if is_absorbed or (mark != "?" and rng.random() < habits.no_final_mark):
        return [*body, Word(last, gap)]
    if rng.random() < habits.run_of_marks:
        mark = mark * rng.randint(2, 3) if mark == "?" else rng.choice(_RUNS)
    if rng.random() < habits.footnote:
        mark += rng.choice(["[{}]", "[{}]", "[{}][7]", "{}"]).format(rng.randint(1, 40))
    return [*words[:-1], Word(mark, "" if rng.random() < habits.no_space else gap)]
