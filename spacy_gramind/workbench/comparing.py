"""What an edit does to a model's trees."""

from collections.abc import Iterable

from spacy.tokens import Doc

from ..annotation.words import DocWords
from ..evaluation.parseval import Counts, compare
from ..parsers.chart_parser import ChartParser
from ..parsers.parses import PARSED
from ..pipeline.component import GramindParser
from ..trees.tree import Tree

_SHOWN = 10


def comparison(
    component: GramindParser, new: ChartParser, docs: Iterable[tuple[Doc, Tree | None]]
) -> list[str]:
    """F1 where the Docs have gold trees, and the shortest of the sentences whose trees changed."""
    parsers, changed = (component.parser, new), list[list[Tree]]()
    counts, parsed, total, has_labels = [Counts(), Counts()], [0, 0], 0, bool(new.labels)
    for doc, gold in docs:
        if not len(words := DocWords([doc], component.resolved.tag_attr)):
            continue
        sentences, results = words.sentences(), []
        for side, parser in enumerate(parsers):
            parses = parser.parse(sentences, component.cfg["max_length"])
            results.append(parses.trees(sentences))
            parsed[side] += int((parses.statuses == PARSED).sum())
            if gold:
                counts[side] += compare(gold, results[-1][0].brackets)
        total += len(sentences.lengths)
        # A category's new name alone is no change.
        pairs = zip(*results, strict=True)
        changed += [
            [a, b]
            for a, b in pairs
            if a != b and (has_labels or a.chains().keys() != b.chains().keys())
        ]
    lines = [f"Full parses of {total:,} sentences: {parsed[0]:,} before, {parsed[1]:,} after"]
    kinds = ("labelled", "unlabelled") if has_labels and counts[0].gold else ("unlabelled",)
    for kind in kinds:
        before, after = (getattr(side, kind)[2] for side in counts)
        if counts[0].sentences:
            lines.append(f"{kind.title()} F1: {before:.2f} before, {after:.2f} after")
    shown = sorted(changed, key=lambda pair: len(pair[0].words))[:_SHOWN]
    lines.append(
        f"Sentences that changed: {len(changed):,}"
        + (f"; the {len(shown)} shortest follow" if len(changed) > _SHOWN else "")
    )
    for before, after in shown:
        lines += ["", " ".join(before.words), f"  before: {before}", f"  after:  {after}"]
    return lines
