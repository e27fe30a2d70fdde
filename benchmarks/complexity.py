"""The counts of syntactic complexity from our parses, against those from people's trees."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
from spacy.util import minibatch

from spacy_gramind.analysis.complexity import COUNTS, INDICES, counts_of, structures, table_row
from spacy_gramind.evaluation.parseval import precision_recall_f
from spacy_gramind.pipeline.loading import load_model
from spacy_gramind.raw_text.spacing import Layout
from spacy_gramind.trees.tree import Bracket, Tree

from .common import DOMAINS, Bench, table
from .text import as_text, places_of

_BLOCK_SENTENCES = 20


def _counts(trees: Sequence[Tree]) -> Counter[str]:
    return sum(map(counts_of, trees, structures(trees)), Counter(S=len(trees)))


def _placed(trees: Sequence[Tree]) -> Counter:
    """Each structure with its first and last letter."""
    pairs = zip(places_of(trees, str.isalnum), structures(trees), strict=True)
    return Counter(
        (name, at[i], at[j]) for (_, at), found in pairs for name, i, j in [("S", 0, -1), *found]
    )


def _agreement(gold: Sequence[list[Tree]], parsed: Sequence[list[Tree]]) -> dict[str, tuple]:
    """For a structure its F1, its summed error and its bias; for an index its correlation."""
    wanted, found = ([table_row(_counts(trees)) for trees in side] for side in (gold, parsed))
    shared = Counter(
        name
        for wanted, other in zip(gold, parsed, strict=True)
        for name, *_ in (_placed(wanted) & _placed(other)).elements()
    )
    results: dict[str, tuple] = {}
    for name in (*COUNTS, *INDICES):
        right, ours = (np.array([row[name] for row in side]) for side in (wanted, found))
        f1 = precision_recall_f(shared[name], ours.sum(), right.sum())[2] if name != "W" else None
        error = 100 * np.abs(ours - right).sum() / right.sum()
        results[name] = (f1, error) if name in COUNTS else (np.corrcoef(right, ours)[0, 1],)
    return results


def without_layers(tree: Tree) -> Tree:
    """MCTB often wraps a verb phrase and its modifiers in a second one, where Penn has just one."""
    inner = set()
    for bracket, below in zip(tree.brackets, tree.child_nodes(), strict=True):
        phrases = [child for child in below if child >= 0 and tree.brackets[child].label == "VP"]
        tags = [tree.tags[~child] for child in below if child < 0]
        is_layer = not any(tag.startswith(("VB", "MD", "TO", "CC")) for tag in tags)
        if bracket.label == "VP" and len(phrases) == 1 and is_layer:
            inner.add(phrases[0])
    kept = tuple(bracket for node, bracket in enumerate(tree.brackets) if node not in inner)
    return Tree(tree.words, tree.tags, kept)


def _blocks(bench: Bench, peer: str | None = None) -> list[list[Tree]]:
    return [
        block for name in DOMAINS for block in minibatch(bench.mctb(name, peer), _BLOCK_SENTENCES)
    ]


def _report(bench: Bench, model: str) -> None:
    nlp, blocks, results = load_model(model), _blocks(bench), {}
    for corpus, gold in (("MASC", bench.documents("masc")), ("MCTB", blocks)):
        docs = nlp.pipe((as_text(trees, Layout.blank_lines) for trees in gold), batch_size=1)
        parsed = [[tree for tree in doc._.trees if tree.words] for doc in docs]
        results[corpus] = _agreement(gold, parsed)
    flat = ([[*map(without_layers, trees)] for trees in side] for side in (blocks, parsed))
    results["MCTB, flat"] = _agreement(*flat)
    header = [f"{corpus}: {kind}" for corpus in results for kind in ("F1", "error, %")]
    rows = {
        name: sum((result[name] for result in results.values()), (name,))
        for name in results["MASC"]
    }
    table((f"`{model}`", *header), [rows[name] for name in COUNTS])
    table((f"Correlation, `{model}`", *results), [rows[name] for name in INDICES], 3)


def small(bench: Bench) -> None:
    _report(bench, "en")


def accurate(bench: Bench) -> None:
    _report(bench, "en_trf")


def peer(bench: Bench) -> None:
    """The BERT parser whose trees come with MCTB. It was given the sentences and the tokens."""
    found = _agreement(_blocks(bench), _blocks(bench, "inorder_bert"))
    table(("Error on MCTB, %", *COUNTS), [("BERT parser", *(found[count][1] for count in COUNTS))])


def in_older_style(tree: Tree) -> Tree:
    """Without NML, and with a hyphenated word as one word: an adjective, if it modifies a noun."""
    is_joint = [pair == ("-", "HYPH") for pair in zip(tree.words, tree.tags, strict=True)]
    starts = [i for i in range(len(tree.words)) if not i or not (is_joint[i] or is_joint[i - 1])]
    bounds = list(zip(starts, [*starts[1:], len(tree.words)], strict=True))
    places = {old: new for new, old in enumerate([*starts, len(tree.words)])}
    modifiers = {bracket[:2] for bracket in tree.brackets if bracket.label in ("NML", "ADJP")}
    brackets = tuple(
        Bracket(places[start], places[end], label)
        for start, end, label in tree.brackets
        if label != "NML" and start in places and end in places
        if places[end] - places[start] > 1 or end - start == 1 or (start, end) not in modifiers
    )
    tags = ("JJ" if j - i > 1 and (i, j) in modifiers else tree.tags[j - 1] for i, j in bounds)
    return Tree(tuple("".join(tree.words[i:j]) for i, j in bounds), tuple(tags), brackets)


def style(bench: Bench) -> None:
    """What Penn's newer style does to the counts, on people's trees."""
    trees = bench.trees("masc", "test")
    newer, older = _counts(trees), _counts(list(map(in_older_style, trees)))
    split = sum(any(map(str.isalnum, word)) for tree in trees for word in tree.words)
    rows = [("W, if a hyphen parted words", 100 * (split / older["W"] - 1))]
    rows += [(name, 100 * (newer[name] / older[name] - 1)) for name in COUNTS]
    table(("Count", "Change by the newer style, %"), rows)


PARTS = (small, accurate, peer, style)
