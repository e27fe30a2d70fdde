"""Arcs, lemmas and features against people's annotation, beside spaCy's English pipelines."""

import gzip
from collections import Counter
from collections.abc import Iterator
from typing import Any

import spacy
from spacy.tokens import Doc, Token

import spacy_gramind
from spacy_gramind.analysis.english import BE, plain
from spacy_gramind.evaluation.parseval import precision_recall_f
from spacy_gramind.treebanks.conllu_rows import FEATURES, FORM, HEAD, LEMMA, RELATION, UPOS

from .common import Bench, table
from .dependencies import conllu

_PEERS = ("en_core_web_sm", "en_core_web_md")
_CONTENT = """nsubj csubj obj iobj ccomp xcomp obl nmod advcl acl advmod amod conj appos root"""
_FEATURES = ("Number", "Tense", "VerbForm", "Degree", "Person")
Rows = list[list[str]]


def _sentences(bench: Bench, name: str) -> Iterator[Rows]:
    """Every other one. The rules were tuned on those from the first, which `--split dev` takes."""
    blocks = gzip.decompress(conllu(bench, name).read_bytes()).decode().strip().split("\n\n")
    for block in blocks[bench.split != "dev" :: 2]:
        yield [row for line in block.split("\n") if (row := line.split("\t"))[0].isdigit()]


def _stand_in(token: Token) -> Token:
    """A preposition's object and a copula's predicate take the place of their heads, as in UD."""
    wanted = {"pobj", "pcomp"} if token.dep_ in ("prep", "agent", "dative", "pcomp") else set()
    if (
        plain(token.text) in BE
        and token.tag_[:2] == "VB"
        and not any(child.dep_ == "expl" for child in token.children)
    ):
        wanted |= {"attr", "acomp"}
        if not any(child.dep_ in wanted for child in token.children):
            wanted.add("prep")
    elif token.dep_ == "conj" and token.tag_ in ("IN", "TO"):
        wanted |= {"pobj", "pcomp"}
    inner = [child for child in token.children if child.dep_ in wanted]
    inner = [child for child in inner if child.i > token.i or child.dep_ != "prep"]
    return _stand_in(inner[0]) if inner else token


def content_heads(doc: Doc) -> list[int]:
    """Return each word's head as UD would have it, from 1, with chains of conjuncts flattened."""
    heads = []
    for token in doc:
        top = token
        while top.head != top and _stand_in(top.head) == token:
            top = top.head
        if top.dep_ == "conj":
            while top.head.dep_ == "conj":
                top = top.head
        heads.append(0 if top.head == top else _stand_in(top.head).i + 1)
    return heads


def _scores(nlp: Any, gold: list[Rows]) -> list[float | None]:
    docs = (
        Doc(nlp.vocab, [row[FORM] for row in rows], sent_starts=[row[0] == "1" for row in rows])
        for rows in gold
    )
    counts = Counter[str]()
    for doc, rows in zip(nlp.pipe(docs), gold, strict=True):
        for token, head, row in zip(doc, content_heads(doc), rows, strict=True):
            is_content = row[RELATION].split(":")[0] in _CONTENT.split()
            theirs = {f for f in row[FEATURES].split("|") if f.split("=")[0] in _FEATURES}
            ours = {f for f in token.morph if f.split("=")[0] in _FEATURES}
            counts.update(
                words=1,
                arcs=is_content,
                heads=is_content and head == int(row[HEAD]),
                lemmas=token.lemma_.lower() == row[LEMMA].lower(),
                pos=token.pos_ == row[UPOS],
                right=len(ours & theirs),
                ours=len(ours),
                theirs=len(theirs),
            )
    features = precision_recall_f(counts["right"], counts["ours"], counts["theirs"])[2]
    rest = [100 * counts["lemmas"] / counts["words"], features] if counts["theirs"] else [None] * 2
    return [100 * counts["heads"] / counts["arcs"], *rest, 100 * counts["pos"] / counts["words"]]


def accuracy(bench: Bench) -> None:
    """On people's tokens and sentences. en_eslspok has no lemmas and no features."""
    pipelines = {"spacy_gramind.load()": spacy_gramind.load()}
    pipelines |= {n: spacy.load(n, exclude=["ner"]) for n in _PEERS if spacy.util.is_package(n)}
    corpora = {name: list(_sentences(bench, name)) for name in ("en_ewt-part", "en_eslspok-train")}
    table(
        ["Corpus", "Pipeline", "Arcs", "Lemmas", "Features, F1", "`pos_`"],
        (
            [corpus, name, *_scores(nlp, gold)]
            for corpus, gold in corpora.items()
            for name, nlp in pipelines.items()
        ),
    )


PARTS = (accuracy,)
