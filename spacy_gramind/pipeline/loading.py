"""Load and join the pipelines that the command line works with."""

import hashlib
import warnings
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import spacy
from spacy.language import Language
from spacy.pipeline import Tok2Vec
from spacy.tokens import Doc

from ..annotation.spans import doc_of_trees
from ..errors import GramindError, GramindWarning, ModelError
from ..trees.tree import Tree
from .component import GramindParser
from .defaults import BUNDLED, FACTORY

WHITESPACE = "gramind_whitespace"
#: Components that neither tags nor sentence boundaries depend on.
_UNNEEDED = ("ner", "lemmatizer")
_SPLITTERS = frozenset({"senter", "sentencizer", "parser"})
PLAIN_TOKENIZER = {"@tokenizers": "spacy_gramind.Tokenizer.v1"}


def load_bundled(**overrides: Any) -> Language:
    return spacy.load(BUNDLED, **overrides)


def _is_bundled(name: str | Path) -> bool:
    return name == BUNDLED.name and not Path(name).exists()


def model_files(model: str | None, tagger: str | None) -> list[Path]:
    """What a job's pipelines are loaded from. A name that is none has no files."""
    files = []
    for name in filter(None, (model or BUNDLED, tagger)):
        if isinstance(name, str) and not _is_bundled(name) and spacy.util.is_package(name):
            name = spacy.util.get_package_path(name)
        folder = BUNDLED if _is_bundled(name) else Path(name)
        for config in sorted([*folder.glob("config.cfg"), *folder.glob("*/config.cfg")])[:1]:
            names = spacy.util.load_config(config)["nlp"]["pipeline"]
            parts = [config.parent / part for part in ("config.cfg", "tokenizer", *names)]
            files += [f for p in parts for f in (p, *sorted(p.rglob("*"))) if f.is_file()]
    return files


def fingerprint(model: str | None, tagger: str | None) -> str:
    """The same for the same pipelines, wherever they are."""
    digest = hashlib.sha256()
    for file in model_files(model, tagger):
        digest.update(file.read_bytes())
    return digest.hexdigest()


def load_pipeline(name: str | Path, exclude: Sequence[str] = ()) -> Language:
    """By folder or package name. `en` is the bundled pipeline, unless it is a folder."""
    try:
        return spacy.load(BUNDLED if _is_bundled(name) else name, exclude=exclude)
    except GramindError:
        raise
    except Exception as error:
        cause = " ".join(str(error).split())[:300] or type(error).__name__
        raise ModelError(f"Cannot load the pipeline {str(name)!r}: {cause}") from None


def blank(lang: str) -> Language:
    """A blank pipeline. A language whose tokenizer is not installed splits at spaces."""
    try:
        own = spacy.util.get_lang_class(lang).Defaults.config.get("nlp", {}).get("tokenizer", {})
    except ImportError:
        raise GramindError(f"spaCy has no language {lang!r}; use --lang xx") from None
    try:
        if own.get("@tokenizers", "spacy.Tokenizer.v1") != "spacy.Tokenizer.v1":
            return spacy.blank(lang)
    except ImportError:
        warnings.warn(
            f"spaCy's tokenizer for {lang!r} is not installed, so this pipeline needs spaces "
            "between the words of raw text",
            GramindWarning,
            2,
        )
    return spacy.blank(lang, config={"nlp": {"tokenizer": PLAIN_TOKENIZER}})


def factories(nlp: Language) -> dict[str, str]:
    return {name: nlp.get_pipe_meta(name).factory for name in nlp.pipe_names}


def parser_of(nlp: Language) -> GramindParser:
    for _, component in nlp.pipeline:
        if isinstance(component, GramindParser):
            return component
    raise ModelError(f"The pipeline has no {FACTORY}; make one with `gramind train`")


def keys_of(nlp: Language) -> tuple[str]:
    """Where the pipeline's parser puts its spans."""
    return (parser_of(nlp).cfg["spans_key"],)


def load_tagger(name: str | Path, lang: str | None = None) -> Language:
    """Another pipeline, cut down to what gives tags and sentence boundaries."""
    nlp = load_pipeline(name, (*_UNNEEDED, FACTORY))
    if lang not in (None, nlp.lang):
        raise GramindError(f"--lang is {lang!r}, but the tagger is for {nlp.lang!r}")
    if not _SPLITTERS & set(factories(nlp).values()):
        nlp.add_pipe("sentencizer")
    return nlp


def load_model(model: str | None, tagger: str | None = None) -> Language:
    """A pipeline with our parser, behind its own tagger or another."""
    nlp = load_bundled() if model is None else load_pipeline(model)
    parser = parser_of(nlp)
    if tagger is None:
        return nlp
    if listened_to(nlp):
        raise ModelError("This parser listens to its own tok2vec, so --tagger cannot replace that")
    front = load_tagger(tagger)
    if front.lang != nlp.lang and not {front.lang, nlp.lang} & {"xx", "mul"}:
        raise ModelError(f"The parser is for {nlp.lang!r}, but the tagger is for {front.lang!r}")
    front.add_pipe(parser.name, source=nlp)
    return front


def listened_to(nlp: Language) -> list[str]:
    """The components whose output the parser's network reads."""
    name = parser_of(nlp).name
    return [n for n, c in nlp.pipeline if isinstance(c, Tok2Vec) and name in c.listening_components]


def require_tagger(nlp: Language, advice: str) -> None:
    """Only a pipeline that is nothing but a parser is refused; any other may have a way."""
    rest = set(factories(nlp).values()) - _SPLITTERS - {FACTORY, WHITESPACE}
    if not rest:
        raise ModelError(f"The model has no tagger: {advice}")


def run(nlp: Language, docs: Iterable[Doc], tagged: bool) -> Iterator[Doc]:
    """Run Docs whose sentence boundaries, and perhaps tags, are given and must stay."""
    kinds = factories(nlp)
    if tagged:
        needed = {parser_of(nlp).name, *listened_to(nlp)}
    else:
        needed = {name for name, kind in kinds.items() if kind not in _SPLITTERS}
    return nlp.pipe(docs, disable=[name for name in kinds if name not in needed])


def given_docs(nlp: Language, trees: Iterable[Tree], tagged: bool) -> Iterator[Doc]:
    """A Doc for each tree's words, with its tags where the parser will look for them."""
    from_pos = tagged and parser_of(nlp).cfg["tag_attr"] == "pos_"
    for tree in trees:
        doc = doc_of_trees(nlp.vocab, [tree], tags=tagged, brackets=False)
        for token in doc if from_pos else ():
            try:
                token.pos_ = token.tag_
            except ValueError:
                raise GramindError(
                    f"This parser reads UPOS tags, and {token.tag_!r} is none"
                ) from None
        yield doc


def retagged(nlp: Language, trees: Sequence[Tree]) -> list[Tree]:
    """The trees with the tags that a pipeline without our parser gives their words."""
    docs = run(nlp, given_docs(nlp, trees, tagged=False), tagged=False)
    tagged = [tree.with_tags(t.tag_ for t in doc) for tree, doc in zip(trees, docs, strict=True)]
    if not all(all(tree.tags) for tree in tagged):
        raise ModelError("The --tagger pipeline does not set token.tag_ on every word")
    return tagged
