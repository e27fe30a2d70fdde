"""Training as a library call: from files of trees and text to a saved pipeline."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from spacy.language import Language

from ..annotation.inputs import read_trees
from ..errors import GramindError
from ..pipeline.loading import language_of, load_model, parser_of
from ..progress import Watcher, report, watched_by
from ..runs.inputs import all_records
from ..runs.jobs import Job
from ..runs.listing import files_in
from ..treebanks.reader import ARCS
from ..trees.tree import Tree
from .adapting import adapt_pipeline
from .arcs import add_head, arcs_in, can_have_head, own_arcs
from .classes import words_of
from .damage import Damage
from .partial import plainly_partial, with_unnamed_as_unknown
from .pipelines import train_pipeline
from .plan import Plan
from .saving import check_output_folder, save, work_folder
from .stages import Data, n_words
from .teachers import check_teacher, teachers_trees, without_overlap

_SAMPLE_TREES, _SHOWN_WORDS = 200, 10


@dataclass(frozen=True)
class Files:
    """What to learn from. Each path may be a file or a folder."""

    treebanks: Sequence[Path] = ()
    #: Trees whose brackets are right, but not complete.
    partial: Sequence[Path] = ()
    dev: Sequence[Path] = ()
    #: Raw text, for a teacher or for word classes; and test sets that it must not overlap.
    text: Sequence[Path] = ()
    held_out: Sequence[Path] = ()
    #: Says how to read them: their encoding, their format and their columns.
    reading: Job = Job(input="auto")

    def trees(self, paths: Sequence[Path], takes_partial: bool = False) -> list[Tree]:
        return read_trees(
            paths, self.reading.encoding, self.reading.treebank_format, None, takes_partial
        )

    def sentences(self, nlp: Language) -> Iterable[Sequence[str]]:
        """Return the words of the text's sentences, as this pipeline cuts them."""
        job = replace(self.reading, treebank_format=None, lang=nlp.lang)
        return words_of(all_records(files_in(self.text), job), nlp) if self.text else ()


def train(
    files: Files, plan: Plan, output: Path, work: Path | None = None, watcher: Watcher | None = None
) -> Language:
    """Train a pipeline, save it in `output`, and return it.

    Checkpoints and a teacher's labels are kept in `work`, or beside the output until the run has
    succeeded. So a run that the `watcher` has stopped goes on from there when it is called again.
    """
    if plan.arcs_only and (files.partial or not (files.treebanks or plan.teacher)):
        raise GramindError("--arcs-only learns from CoNLL-U files or from a --teacher")
    if not (files.treebanks or files.partial or plan.arcs_only):
        raise GramindError("Give a treebank, or partial trees with --partial")
    is_shared_out = files.held_out or plan.scheduler or plan.jobs > 1
    if (plan.teacher and not files.text) or (is_shared_out and not plan.teacher):
        raise GramindError(
            "--teacher and --text go together; --held-out, --jobs and --scheduler need them"
        )
    check_output_folder(output)
    with watched_by(watcher or Watcher()):
        data, tests = _read(files, plan), files.trees(files.held_out)
        with work_folder(output, work) as folder:
            data = replace(data, work=folder)
            if teacher := plan.teacher:
                if not (plan.start or plan.tagger):
                    plan = replace(plan, lang=language_of(teacher, plan.lang))
                data = replace(data, taught=_taught(teacher, files, plan, data, tests, folder))
            if plan.ignore_labels:
                data = data.changed(lambda part: [tree.without_labels() for tree in part])
            if plan.damage:
                data = replace(data, damage=Damage([*data.trees, *data.partial, *data.taught]))
            save(nlp := _trained(data, plan), output)
        count = len(data.trees) + len(data.partial) + len(data.taught)
        report(f"Trained on {count:,} trees, and saved to {output}")
    return nlp


def _trained(data: Data, plan: Plan) -> Language:
    """The head for arcs comes last, since it reads the finished parser's states."""
    arcs = arcs_in(data)
    if not plan.start:
        nlp = train_pipeline(data, plan)
        if arcs.trees and can_have_head(nlp):
            add_head(nlp, arcs, plan.epochs)
        return nlp
    earlier = load_model(plan.start)
    head = parser_of(earlier).resolved.head
    if plan.arcs_only:
        if not can_have_head(earlier):
            raise GramindError(
                f"The arcs are read from a network's states, and {plan.start} has none"
            )
        if not arcs.trees:
            raise GramindError(f"The teacher {plan.teacher} gives no dependency arcs")
        add_head(earlier, arcs, plan.epochs, plan.config, head)
        return earlier
    if head and not arcs.trees:  # its own arcs keep it in step with the parser's new states
        arcs = own_arcs(earlier, data)
    nlp = adapt_pipeline(plan.start, data, plan)
    if arcs.trees and can_have_head(nlp):
        add_head(nlp, arcs, plan.epochs, None, head)
    return nlp


def _read(files: Files, plan: Plan) -> Data:
    if plan.arcs_only:
        if files.text and not plan.teacher:
            raise GramindError("--teacher and --text go together")
        files = replace(files, reading=replace(files.reading, treebank_format=ARCS))
        return Data(files.trees(files.treebanks, True), files.trees(files.dev, True))
    full, partial = list[Tree](), files.trees(files.partial, takes_partial=True)
    for path in files.treebanks:
        whole, flat = plainly_partial(files.trees([path], takes_partial=True))
        full, partial = full + whole, partial + flat
        if flat:
            report(f"{path}: {len(flat):,} trees are plainly partial, and are taken as --partial")
    if not plan.start:
        full = list(with_unnamed_as_unknown(full))
    data, given = Data(full, files.trees(files.dev), partial=partial), [*full, *partial]
    report(_summary([tree.without_labels() for tree in given] if plan.ignore_labels else given))
    if plan.teacher or not files.text:
        return data
    if plan.start or plan.tagger or all(all(tree.tags) for tree in given):
        raise GramindError(
            "--teacher and --text go together, unless the text is to give word classes to trees "
            "that have no tags and no tagger"
        )
    return replace(data, text=files.sentences)


def _taught(
    teacher: str, files: Files, plan: Plan, data: Data, tests: Sequence[Tree], folder: Path
) -> list[Tree]:
    given = [*data.trees, *data.partial]
    if not plan.arcs_only:
        check_teacher(teacher, given, not plan.ignore_labels, not plan.tagger, plan.start)
    job = replace(files.reading, model=teacher, treebank_format=None)
    found = teachers_trees(job, files.text, folder, plan.jobs, plan.scheduler)
    taught = without_overlap(found, [*data.dev, *tests])
    report(
        f"The teacher labelled {n_words(taught):,} words; {len(found) - len(taught):,} "
        "more sentences overlap held-out trees, and are left out"
    )
    return taught


def _summary(trees: Sequence[Tree]) -> str:
    """Describe what was read, so that a misread shows before the training and not after it."""
    tags = {tag for tree in trees for tag in tree.tags} - {""}
    labels = {bracket.label for tree in trees for bracket in tree.brackets} - {""}
    words = sum(len(tree.words) for tree in trees)
    shown = min(trees[:_SAMPLE_TREES], key=lambda tree: abs(len(tree.words) - _SHOWN_WORDS))
    return (
        f"Read {len(trees):,} trees, {words:,} words, {len(tags):,} tags and {len(labels):,} "
        f"labels. One tree, as it was read:\n{shown.format(functions=True)[:2000]}\n"
        f"Its words: {' '.join(shown.words)[:2000]}\n"
        f"Its tags: {' '.join(shown.tags)[:2000].strip() or 'none'}"
    )
