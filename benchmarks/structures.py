"""Clauses, coordinations and cuts, against people's dependencies and trees."""

import gzip
import textwrap
import warnings
from collections import Counter
from collections.abc import Iterator, Sequence
from importlib import import_module
from itertools import accumulate
from random import Random
from typing import Any, NamedTuple

import numpy as np
from spacy.tokens import Doc
from spacy.util import minibatch

from spacy_gramind import GramindWarning, read_treebank
from spacy_gramind.evaluation.parseval import precision_recall_f
from spacy_gramind.files import read_lines
from spacy_gramind.pipeline.loading import load_model
from spacy_gramind.pipeline.running import given_docs, run
from spacy_gramind.raw_text.spacing import spaced, text_of
from spacy_gramind.trees.tree import Tree

from .common import ROOT, Bench, running_text, table, timed
from .dependencies import conllu

_CORPORA = {
    "English": ("en", "en_ewt-part"),
    "French": ("fr", "fr_gsd-dev"),
    "German": ("de", "de_gsd-dev"),
    "Dutch": ("nl", "nl_lassysmall-dev"),
    "Indonesian": ("id", "id_gsd-dev"),
    "Japanese": ("ja", "ja_gsd-dev"),
    "Spanish": ("es_core_news_md", "es_gsd-test"),
}
_KINDS = {"root": "main", "parataxis": "main", "acl": "relative", "advcl": "adverbial"}
_KINDS |= dict.fromkeys(("ccomp", "xcomp", "csubj"), "complement")
_WIDTH, _JUDGE = 42, "facebook/bart-large-mnli"


class Arcs(NamedTuple):
    words: tuple[str, ...]
    heads: list[int]
    relations: list[str]

    def pairs(self, *relations: str) -> list[tuple[int, int]]:
        found = enumerate(zip(self.heads, self.relations, strict=True))
        return [(word, head) for word, (head, relation) in found if relation in relations]


def _sentences(bench: Bench, name: str) -> Iterator[Arcs]:
    """Every other one. The rules were tuned on those from the first, which `--split dev` takes."""
    blocks = gzip.decompress(conllu(bench, name).read_bytes()).decode().strip().split("\n\n")
    for block in blocks[bench.split != "dev" :: 2]:
        rows = [row for line in block.split("\n") if (row := line.split("\t"))[0].isdigit()]
        heads, relations = [int(row[6]) - 1 for row in rows], [row[7].split(":")[0] for row in rows]
        yield Arcs(tuple(row[1] for row in rows), heads, relations)


def _matches(offered: Sequence[tuple[Any, Any]], wanted: list[tuple[int, int]]) -> tuple[int, ...]:
    """Each offer has the tokens that must hold the word, and those that must hold its head."""
    left = list(wanted)
    for inner, outer in offered:
        words, heads = {token.i for token in inner}, {token.i for token in outer}
        if found := [pair for pair in left if pair[0] in words and pair[1] in heads]:
            left.remove(found[0])
    return len(wanted) - len(left), len(offered), len(wanted)


def _kind_of(clause: Any, arcs: Arcs) -> str | None:
    """By the relation of its highest word. A conjunct has that of the first conjunct."""
    inside = {token.i for token in clause.tokens}
    tops = [
        i
        for i in sorted(inside)
        if arcs.heads[i] not in inside and arcs.relations[i] not in ("punct", "cc")
    ]
    word = tops[0] if len(tops) == 1 else None
    while word is not None and arcs.relations[word] == "conj":
        word = arcs.heads[word]
    return None if word is None else _KINDS.get(arcs.relations[word])


def counts_for(docs: Sequence[Doc], gold: Sequence[Arcs]) -> tuple[float, float, float]:
    subjects, conjuncts, kinds = np.zeros(3), np.zeros(3), Counter[bool]()
    for doc, arcs in zip(docs, gold, strict=True):
        clauses = doc._.clauses
        offered = [(clause.subject, clause.tokens) for clause in clauses if clause.subject]
        subjects += _matches(offered, arcs.pairs("nsubj", "csubj"))
        lists = [found.conjuncts for found in doc._.coordinations]
        conjuncts += _matches([(later, c[0]) for c in lists for later in c[1:]], arcs.pairs("conj"))
        kinds.update(c.kind == kind for c in clauses if (kind := _kind_of(c, arcs)))
    scores = (precision_recall_f(*counts.tolist())[2] for counts in (subjects, conjuncts))
    return *scores, 100 * kinds[True] / kinds.total()  # type: ignore[return-value]


def against_arcs(bench: Bench) -> None:
    rows = []
    for language, (model, name) in _CORPORA.items():
        folder = next((ROOT / "models" / model).glob("*/*/config.cfg"), None)
        nlp, gold = (
            load_model(str(folder.parent) if folder else model),
            list(_sentences(bench, name)),
        )
        docs = run(nlp, given_docs(nlp, (Tree(arcs.words, ()) for arcs in gold), False), False)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", GramindWarning)
            rows.append((language, *counts_for(list(docs), gold)))
    table(("Gold tokens", "Subjects, F1", "Conjuncts, F1", "Kinds of clause, % right"), rows)


def _needless(trees: Sequence[Tree], cuts: Sequence[int]) -> int:
    """How many of the cuts, which are offsets, fall inside a phrase that would have fitted."""
    inside, first = set[int](), 0
    for tree in trees:
        words = spaced(tree, "en")
        starts = list(accumulate((len(text + gap) for text, gap in words), initial=first))
        for start, end, _ in tree.brackets:
            low, high = start, end - 1  # with the marks that touch it
            while low and not words[low - 1].gap:
                low -= 1
            while high + 1 < len(words) and not words[high].gap:
                high += 1
            if starts[high] + len(words[high].text) - starts[low] <= _WIDTH:
                inside.update(range(starts[start] + 1, starts[end - 1] + len(words[end - 1].text)))
        first = starts[-1]
    return sum(cut in inside for cut in cuts)


def _cut_scores(nlp: Any, passages: Sequence[Sequence[Tree]]) -> tuple[float, ...]:
    texts = list(map(running_text, passages))
    found = [(doc._.split(_WIDTH), {s.end for s in doc.sents}) for doc in nlp.pipe(texts)]
    ours = [[piece.start_char for piece in pieces[1:]] for pieces, _ in found]
    running_on = [
        piece.end not in ends and not ends.isdisjoint(range(piece.start + 1, piece.end))
        for pieces, ends in found
        for piece in pieces
    ]
    wrap = textwrap.TextWrapper(_WIDTH, break_on_hyphens=False, break_long_words=False).wrap
    plain = [list(accumulate(len(line) + 1 for line in wrap(text)))[:-1] for text in texts]
    shares = (
        100 * sum(map(_needless, passages, side)) / sum(map(len, side)) for side in (ours, plain)
    )
    pieces = [len(texts) + sum(map(len, side)) for side in (ours, plain)]
    return *shares, pieces[0] / pieces[1], 100 * float(np.mean(running_on))


def cuts(bench: Bench) -> None:
    nlp = load_model(None)
    web = read_treebank(bench.treebanks / "ud" / "en_ewt-part.ptb.gz")[bench.split != "dev" :: 2]
    corpora = {"EWT": web, f"MASC {bench.split}": bench.trees("masc", bench.split)}
    rows = (
        (f"{name}, {kind}", *_cut_scores(nlp, list(minibatch(trees, size))))
        for name, trees in corpora.items()
        for kind, size in (("single sentences", 1), ("five sentences in a row", 5))
    )
    header = (
        "42 characters",
        "Needless cuts, %",
        "Plain wrapping's, %",
        "Pieces against its",
        "Pieces that run on, %",
    )
    table(header, rows, 2)


def speed(bench: Bench) -> None:
    """Each call is the first on new Docs, so it also reads their trees."""
    nlp, trees = load_model(None), bench.trees("masc", bench.split)
    texts = ["".join(text_of(spaced(tree, "en")) for tree in part) for part in minibatch(trees, 5)]
    calls = {
        "`clauses`": lambda doc: doc._.clauses,
        "`coordinations`": lambda doc: doc._.coordinations,
        "`statements`": lambda doc: doc._.statements,
        "`split(42)`": lambda doc: doc._.split(42),
        "`split(1000)`": lambda doc: doc._.split(1000),
    }
    calls["`clauses`"](nlp("This loads the model."))
    rows = []
    for name, call in calls.items():
        docs, seconds = timed(lambda: list(nlp.pipe(texts)))
        rows.append(
            (name, 100 * timed(lambda call=call, docs=docs: list(map(call, docs)))[1] / seconds)
        )
    table(("Call", "Share of the pipeline's time, %"), rows)


def entailment(bench: Bench) -> None:
    """A model judges statements from the raw text beside the treebanks. It needs `transformers`."""
    transformers = import_module("transformers")
    judge, nlp, rows = transformers.pipeline("text-classification", _JUDGE), load_model(None), []
    for name in ("forum", "reviews", "court"):
        lines = list(
            filter(str.strip, read_lines(bench.treebanks.parent / "text" / f"{name}.txt.gz"))
        )
        sentences = (s for doc in nlp.pipe(Random(0).sample(lines, 600)) for s in doc.sents)
        found = [(sentence.text, sentence._.statements) for sentence in sentences]
        pairs = [(text, one.text) for text, parts in found if len(parts) > 1 for one in parts]
        judged = judge([{"text": a, "text_pair": b} for a, b in Random(0).sample(pairs, 100)])
        entailed = sum(verdict["label"] == "entailment" for verdict in judged)
        rows.append((name, 100 * float(np.mean([len(parts) > 1 for _, parts in found])), entailed))
    table(("Text", "Sentences that are split, %", "Entailed, of 100"), rows)


PARTS = (against_arcs, cuts, speed, entailment)
