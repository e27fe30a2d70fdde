"""From a document's trees to its counts, line by line."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from .complexity import Structure, counts_of
from .essays import Line, Written, lines_of, with_headings
from .page import marked
from .tables import Roles


def counted_lines(
    parts: Sequence[Written], found: Iterator[list[Structure]], roles: Roles, explains: bool = False
) -> Iterator[Line]:
    """`parts` are a paragraph's or a document's trees, and `found` gives each one's structures."""
    tensed = roles["finite"].labels & roles.verb_tags or roles.verb_tags
    for sentences in lines_of(parts):
        line = Line(Counter(S=len(sentences)))
        for sentence in sentences:
            pairs = [(part, next(found)) for part in sentence]
            for part, structures in pairs:
                line.counts.update(counts_of(part.with_dashes().tree, structures))
            line.marked += marked(pairs) if explains else ""
        inside = [part for sentence in sentences for part in sentence]
        has_verb = any(not tensed.isdisjoint(part.tree.tags) for part in inside)
        is_whole = inside[-1].is_finished or any(_has_command(part.tree.tags) for part in inside)
        line.describe(inside, has_verb or line.counts["VP"] > 0 and is_whole)
        line.ends_paragraph = inside[-1] is parts[-1] or inside[-1].gaps[-1].count("\n") > 1
        yield line


def _has_command(tags: Sequence[str]) -> bool:
    return "VB" in tags and "TO" not in tags[: tags.index("VB")]


def total(
    lines: Iterable[Line], count_headings: bool, shown: list[Line] | None = None
) -> Counter[str]:
    """The counts of one document. `shown` is filled with its lines, for the page."""
    counts = Counter[str]()
    for line in lines if count_headings else with_headings(lines):
        if not line.is_heading:
            counts.update(line.counts)
        if shown is not None:
            shown.append(line)
    return counts
