"""From the command's inputs to a session: a text to bracket, or a treebank to correct."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from ..errors import GramindError, import_extra
from ..outputs import WORK_FOLDER, check_writable, is_stream, remove_scratch
from ..pipeline.loading import blank, language_of, load_model
from ..runs.inputs import all_records
from ..runs.jobs import EMPTY, Job, Record
from ..runs.listing import files_in
from ..spelling import unescape
from ..training.classes import words_of
from ..training.running import Files
from ..trees.tree import Tree
from .learner import Setup
from .session import Session
from .text import Text
from .treebank_file import NotEditable, TreebankFile


def open_session(
    inputs: Sequence[Path], output: Path, job: Job, lang: str | None, transformer: str | None
) -> Session:
    """`job` names any model, and says how to read the inputs."""
    if job.model and transformer:
        raise GramindError("--model keeps its own design, so it excludes --transformer")
    if transformer:
        import_extra("spacy_curated_transformers", "trf")
    if is_stream(output) or output.suffix == ".gz":
        raise GramindError("The treebank must be a plain file, since it is read again and changed")
    check_writable(output)
    remove_scratch(output)
    lang = (language_of(job.model, lang) if job.model else lang) or "xx"
    job = replace(job, lang=lang)
    files = files_in(list(inputs), job.wants_trees)
    paths = [path for path, _ in files]
    records = all_records(files, job, keeps_trees=job.input in ("auto", "trees", "tagged"))
    found = [record for record in records if record.kind != EMPTY]
    trees = [record.sentence for record in found if record.kind == "trees" and record.sentence]
    if not trees and any(path.resolve() == output.resolve() for path in paths):
        raise GramindError(f"{output} is also an input; choose another output")
    if 0 < len(trees) < len(found):
        raise GramindError("Give either text to bracket or a treebank to correct, and not both")
    sentences = trees or _sentences(found, job)
    if not sentences:
        raise GramindError("The input holds no sentence")
    is_bare = not all(all(tree.tags) for tree in sentences)
    try:
        file = TreebankFile(output, is_bare)
    except NotEditable as error:
        raise GramindError(f"{error}. Give it as the input, and name a new --output") from None
    if trees and not file.entries:
        _copy(paths, trees, file)
    if file.is_bare or is_bare:
        if not file.is_bare and not trees and any(any(entry.tree.tags) for entry in file.entries):
            raise GramindError(f"{output} has tags, and the text has none; name a new --output")
        sentences = [tree.with_tags([""] * len(tree.words)) for tree in sentences]
    work = output.resolve().with_name(f"{output.name}{WORK_FOLDER}")
    reading = Files(
        text=[path for path in paths if not trees and str(path) != "-"],
        reading=replace(job, model=None, treebank_format=None),
    )
    setup = Setup(output.resolve(), work, lang, job.model, transformer, reading)
    return Session(setup, file, Text([] if trees else sentences), sentences)


def _sentences(records: Sequence[Record], job: Job) -> list[Tree]:
    if all(record.sentence and all(record.sentence.tags) for record in records):
        given = (record.sentence for record in records if record.sentence)
        return [Tree(tree.words, tree.tags) for tree in given]
    nlp = load_model(job.model) if job.model else blank(job.lang or "xx")
    found = (tuple(map(unescape, words)) for words in words_of(records, nlp) if words)
    return [Tree(words, ("",) * len(words)) for words in found]


def _copy(paths: Sequence[Path], trees: Sequence[Tree], file: TreebankFile) -> None:
    """Start the output as a copy of the treebank: an exact one where its format allows."""
    try:
        file.take(paths[0].read_bytes() if len(paths) == 1 and paths[0].is_file() else b"")
    except GramindError:
        file.take(b"")
    if [entry.tree for entry in file.entries if not entry.is_skipped] == list(trees):
        file.write(file.entries)
    else:
        file.is_bare = not all(all(tree.tags) for tree in trees)
        file.take(b"")
        file.write([file.entry(tree, "", is_skipped=False) for tree in trees])
