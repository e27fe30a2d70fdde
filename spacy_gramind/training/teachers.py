"""Let a teacher parse raw text, in shards that a later run finds again."""

import hashlib
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, closing
from dataclasses import replace
from functools import lru_cache, partial
from itertools import groupby
from pathlib import Path

from spacy.language import Language
from spacy.tokens import Doc
from spacy.training.batchers import minibatch_by_words

from ..annotation.arcs import arcs_in_doc
from ..annotation.index import TreeIndex
from ..errors import GramindError, InputError
from ..evaluation.parseval import compare_all, total
from ..files import read_lines
from ..outputs import atomic_file, remove_scratch
from ..pipeline.loading import SPLITTERS, UNNEEDED, factories, keys_of, load_model, parser_of
from ..pipeline.running import has_labels, require_tagger
from ..pipeline.transformers import torch_module, transformers_of
from ..progress import Meter
from ..runs.cluster import on_cluster
from ..runs.inputs import all_records
from ..runs.jobs import Job
from ..runs.listing import files_in
from ..runs.processes import in_order
from ..runs.shards import portable
from ..treebanks.cleaning import with_bare_labels
from ..trees.tree import Tree
from .states import in_bfloat, without_padding

SHARD_CHARACTERS = 100_000
#: Longer sentences are mostly tables and the like.
MAX_WORDS = 120
#: Text between blank lines has a paragraph on each line if it has more lines, or a longer one.
_WRAPPED_LINES, _WRAPPED_WIDTH = 40, 200
#: A transformer labels in 8-bit integers if its trees on so many words then keep this F1.
_SAMPLE_WORDS, _AGREEMENT = 2000, 98.0
_BATCH_WORDS, _NO_ARCS = 800, "_"
#: The share of a treebank's labels and tags that a teacher of the same style may lack.
_LACKING = {"labels": 0.05, "tags": 0.15}
#: About nine English words, or fourteen Japanese characters.
_SHARED_BYTES = 40


def check_teacher(
    model: str, trees: Sequence[Tree], by_labels: bool, by_tags: bool, start: str | None = None
) -> None:
    """Refuse a teacher whose trees would bring a second set of labels or tags.

    Trees may bring new labels to the model `start`, so there the model's own are compared.
    """
    nlp = _teacher(model, None).nlp
    component = parser_of(nlp)
    labels = [bracket.label for tree in trees for bracket in tree.brackets if bracket.label]
    tags = [tag for tree in trees for tag in tree.tags if tag]
    if start:
        earlier = parser_of(load_model(start))
        labels = [label for label in labels if label in earlier.labels]
        tags = [tag for tag in tags if tag in earlier.parser.known_tags]
    for kind, used, known, is_checked in (
        ("labels", labels, component.labels, by_labels and has_labels(nlp)),
        ("tags", tags, component.parser.known_tags, by_tags),
    ):
        lacking = Counter(label for label in used if label not in known)
        if is_checked and lacking.total() > _LACKING[kind] * len(used):
            examples = " ".join(name for name, _ in lacking.most_common(5))
            raise GramindError(
                f"The teacher {model} has other {kind} than the treebank: it lacks "
                f"{lacking.total() / len(used):.0%} of them, such as {examples}. Choose a teacher "
                "that was trained on trees like these."
            )


def teachers_trees(
    job: Job, paths: Sequence[Path], folder: Path, jobs: int, scheduler: str | None
) -> list[Tree]:
    """The teacher's tree for each distinct sentence. `job` names the teacher and the formats."""
    job, shards = portable(job), {}
    for text in _shard_texts(paths, job):
        key = hashlib.sha256(f"{job.fingerprint} {text}".encode("utf-8", "replace")).hexdigest()
        shards[folder.resolve() / "labelled" / f"{key[:20]}.ptb"] = text
    left = [
        (text, target)
        for target, text in shards.items()
        if not (target.exists() and _arcs_of(target).exists())
    ]
    work = partial(_label_shard, job, len(shards) > 2)
    with closing(Meter("labelling", len(shards), len(shards) - len(left), "shard")) as meter:
        if scheduler and left:
            done = on_cluster(work, left, scheduler)
        else:
            done = in_order(partial(_unpacked, work), left, jobs)
        for _ in done:
            meter.advance()
    _teacher.cache_clear()
    lines = {
        line: arcs
        for path in shards
        for line, arcs in zip(read_lines(path), read_lines(_arcs_of(path)), strict=False)
    }
    found = [
        replace(with_bare_labels(tree.words, tree.tags, tree.brackets), arcs=_read_arcs(arcs))
        for tree, arcs in zip(map(Tree.from_string, lines), lines.values(), strict=True)
    ]
    if not found:
        raise InputError("the text holds no sentence that the teacher could parse", str(paths[0]))
    return found


def _arcs_of(shard: Path) -> Path:
    """The file with a line of arcs for each of a shard's trees. It is written after the trees."""
    return shard.with_suffix(".arcs")


@lru_cache(maxsize=2**14)
def _read_arc(text: str) -> tuple[int, str]:
    distance, _, relation = text.partition(":")
    return int(distance), relation


def _read_arcs(line: str) -> tuple[tuple[int, str], ...]:
    return () if line == _NO_ARCS else tuple(map(_read_arc, line.split("\t")))


def _unpacked(work: partial, shard: tuple[str, Path]) -> Path:
    return work(*shard)


def _shard_texts(paths: Sequence[Path], job: Job) -> Iterator[str]:
    """Each file's distinct paragraphs, one a line. A shard never has parts of two files."""
    for _, records in groupby(
        all_records(files_in(paths), job), lambda record: record.origin.number[0]
    ):
        texts = (record.text for record in records)
        lines, size = [], 0
        for line in dict.fromkeys(paragraph for text in texts for paragraph in _paragraphs(text)):
            lines.append(line)
            if (size := size + len(line)) >= SHARD_CHARACTERS:
                yield "\n".join(lines)
                lines, size = [], 0
        if lines:
            yield "\n".join(lines)


def _paragraphs(text: str) -> Iterator[str]:
    lines = text.split("\n")
    is_wrapped = len(lines) <= _WRAPPED_LINES and max(map(len, lines)) <= _WRAPPED_WIDTH
    return filter(None, (" ".join(part.split()) for part in ([text] if is_wrapped else lines)))


class _Teacher:
    def __init__(self, nlp: Language) -> None:
        require_tagger(nlp, "a teacher must parse raw text")
        self.nlp, self.is_tried, self.needs_floats = nlp, False, False
        kinds = {name: kind for name, kind in factories(nlp).items() if kind not in UNNEEDED}
        names, transformers = list(kinds), transformers_of(nlp)
        front = names[: names.index(transformers[0])] if transformers else []
        # A transformer pads less if it gets sentences of one length, so split first if we can.
        self.front = front if SPLITTERS & {kinds[name] for name in front} else []
        late = SPLITTERS - {"parser"} if self.front else ()
        self.rest = [name for name in names[len(self.front) :] if kinds[name] not in late]
        self.modules = [torch_module(nlp.get_pipe(name)) for name in transformers]

    def _run(self, names: Sequence[str], docs: Iterable[Doc]) -> list[Doc]:
        others = [other for other in self.nlp.pipe_names if other not in names]
        with ExitStack() as stack:
            for transformer in map(self.nlp.get_pipe, transformers_of(self.nlp)):
                stack.enter_context(without_padding(transformer))
                if self.needs_floats:
                    stack.enter_context(in_bfloat(transformer))
            return list(self.nlp.pipe(docs, disable=others))

    def docs(self, paragraphs: Iterable[str]) -> list[Doc]:
        docs = self._run(self.front, map(self.nlp.make_doc, paragraphs))
        if not self.front:
            return docs
        sentences = (sent for doc in docs for sent in doc.sents if len(sent) <= MAX_WORDS)
        return [self._alone([*sentence]) for sentence in sentences]

    def _alone(self, tokens: list) -> Doc:
        words, spaces = (
            [token.text for token in tokens],
            [bool(token.whitespace_) for token in tokens],
        )
        return Doc(self.nlp.vocab, words, spaces, sent_starts=[not i for i in range(len(words))])

    def trees(self, docs: Sequence[Doc]) -> list[tuple[Tree, bool]]:
        """In the Docs' order, each with whether it is worth learning from."""
        found, (key,) = {}, keys_of(self.nlp)
        for batch in minibatch_by_words(sorted(docs, key=lambda d: len(d.text)), _BATCH_WORDS):
            for given, doc in zip(batch, self._run(self.rest, map(Doc.copy, batch)), strict=True):
                index, arcs = TreeIndex(doc, key), arcs_in_doc(doc)
                found[id(given)] = [
                    (
                        replace(index.tree(doc, extent), arcs=arcs[slice(*extent)]),
                        index.note(root).status != "fragments",
                    )
                    for root, extent in zip(index.roots, index.root_extents(), strict=True)
                ]
        return [tree for doc in docs for tree in found[id(doc)]]

    def try_integers(self, docs: Sequence[Doc]) -> None:
        """The scales come from one sample, and the trees are compared on another."""
        self.is_tried = True
        on_cpu = [
            module for module in self.modules if module and not next(module.parameters()).is_cuda
        ]
        samples = list(minibatch_by_words(docs, _SAMPLE_WORDS))[:2]
        if len(on_cpu) != 1 or len(samples) < 2:
            return
        from .integers import use_integers

        exact = [tree for tree, _ in self.trees(samples[1])]
        undo = use_integers(on_cpu[0], lambda: self.trees(samples[0]))
        try:
            agreement = total(compare_all(exact, [tree for tree, _ in self.trees(samples[1])]))
        except GramindError:  # the sentences differ
            agreement = None
        if not agreement or agreement.labelled[2] < _AGREEMENT:
            undo()
            self.needs_floats = True


@lru_cache(maxsize=1)
def _teacher(model: str | None, fingerprint: str | None) -> _Teacher:
    """A copy of its own, since its transformer may be changed."""
    return _Teacher(load_model(model, is_whole=True))


def _label_shard(job: Job, is_long_run: bool, text: str, target: Path) -> Path:
    teacher = _teacher(job.model, job.fingerprint)
    docs = teacher.docs(text.split("\n"))
    if is_long_run and not teacher.is_tried:
        teacher.try_integers(docs)
    trees = [tree for tree, is_sound in teacher.trees(docs) if is_sound]
    if not has_labels(teacher.nlp):
        trees = [tree.without_labels() for tree in trees]
    trees = [tree for tree in trees if tree.brackets and len(tree.words) <= MAX_WORDS]
    arcs = ("\t".join(f"{far}:{name}" for far, name in tree.arcs) or _NO_ARCS for tree in trees)
    brackets = (tree.format(functions=True) for tree in trees)
    for path, lines in ((target, brackets), (_arcs_of(target), arcs)):
        remove_scratch(path)
        with atomic_file(path) as stream:
            stream.writelines(f"{line}\n".encode("utf-8", "replace") for line in lines)
    return target


def _letters(tree: Tree) -> bytes:
    """The same however the text was tokenized, and whatever its case and its marks."""
    text = unicodedata.normalize("NFKC", "".join(tree.words)).casefold()
    return "".join(filter(str.isalnum, text)).encode()


def _runs(letters: bytes) -> Iterator[bytes]:
    """A short sentence is one run."""
    starts = range(max(len(letters) - _SHARED_BYTES, 0) + 1)
    return (letters[start : start + _SHARED_BYTES] for start in starts)


def without_overlap(trees: Iterable[Tree], held_out: Iterable[Tree]) -> list[Tree]:
    """The trees that neither equal a held-out sentence nor share a long run of letters with one."""
    known = {run for tree in held_out for run in _runs(_letters(tree))}
    return [tree for tree in trees if not known or known.isdisjoint(_runs(_letters(tree)))]
