"""Load and join the pipelines that the command line works with."""

import hashlib
import warnings
from collections.abc import Iterable, Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import spacy
from spacy.language import Language

from ..attachment.head import ArcHead
from ..dependencies.relations import scheme_of
from ..errors import GramindError, GramindWarning, ModelError
from ..folders import by_name
from ..parsers.base import Parser
from ..parsers.storage import head_to_bytes, parser_to_bytes, with_attachment
from .component import GramindParser
from .defaults import BUNDLED, BUNDLED_TRF, FACTORY, LEMMATIZER, MODEL_FILE
from .languages import LANGUAGES, install_line, installed_folder, package_of
from .listening import listens_to_transformer
from .transformers import suits_trf, transformers_of

#: Components that neither tags nor sentence boundaries depend on.
UNNEEDED = ("ner", "lemmatizer", LEMMATIZER)
SPLITTERS = frozenset({"senter", "sentencizer", "parser"})
PLAIN_TOKENIZER = {"@tokenizers": "spacy_gramind.Tokenizer.v1"}
TYPED_TOKENIZER = {"@tokenizers": "spacy_gramind.Tokenizer.v2"}
_JAPANESE_TOKENIZER = {"@tokenizers": "spacy_gramind.JapaneseTokenizer.v1"}
ACCURATE, _UNDER_ACCURATE = BUNDLED_TRF.name, "en_core_web_trf"
_NAMES = (BUNDLED.name, ACCURATE, *LANGUAGES)


def load_named(name: str, **overrides: Any) -> Language:
    """One of our own pipelines. `overrides` are those of `spacy.load`."""
    if name == BUNDLED.name:
        return spacy.load(BUNDLED, **overrides)
    if name == ACCURATE:
        return _load_accurate(**overrides)
    if name in LANGUAGES:
        if not installed_folder(name):
            raise ModelError(f"The model {name!r} is not installed; {install_line(name)}")
        return spacy.load(package_of(name), **overrides)
    raise ModelError(
        f"There is no model named {name!r}; the choices are {', '.join(_NAMES)}. "
        "Open a folder or a package with spacy.load."
    )


def _load_accurate(**overrides: Any) -> Language:
    """en_core_web_trf between our tokenizer and splitter, and its parser."""
    steps = {
        "spacy_curated_transformers": "pip install 'spacy-gramind[trf]'",
        _UNDER_ACCURATE: f"python -m spacy download {_UNDER_ACCURATE}",
    }
    if missing := [step for module, step in steps.items() if not find_spec(module)]:
        raise ModelError(f"{ACCURATE} is not installed: {' && '.join(missing)}")
    excluded, disabled, enabled = (
        [value] if isinstance(value := overrides.pop(key, []), str) else list(value)
        for key in ("exclude", "disable", "enable")
    )
    nlp = spacy.load(_UNDER_ACCURATE, exclude=excluded, **overrides)
    if not suits_trf(nlp):
        raise ModelError(
            f"{ACCURATE} needs the transformer of {_UNDER_ACCURATE} 3.8.0: "
            f"python -m spacy download {_UNDER_ACCURATE}-3.8.0 --direct"
        )
    unused = ["tagger", FACTORY, LEMMATIZER, "vocab", *excluded]
    small = spacy.load(BUNDLED, vocab=nlp.vocab, exclude=unused)
    nlp.tokenizer, nlp.config["nlp"]["tokenizer"] = (
        small.tokenizer,
        small.config["nlp"]["tokenizer"],
    )
    for name in reversed(small.pipe_names):
        nlp.add_pipe(name, source=small, first=True)
    if FACTORY not in excluded:
        nlp.add_pipe(FACTORY)
    for name in nlp.pipe_names:
        if name in disabled or (enabled and name not in enabled):
            nlp.disable_pipe(name)
    return nlp


def _is_ours(name: str | Path) -> bool:
    """A folder of the same name comes first."""
    return name in _NAMES and not Path(name).exists()


def model_files(model: str | None, tagger: str | None) -> list[Path]:
    """What a job's pipelines are loaded from. A name that is none has no files."""
    files, sources = [], [name for name in (model or BUNDLED, tagger) if name]
    if any(name == ACCURATE and _is_ours(name) for name in sources):  # its parser fixes the rest
        files, sources = [BUNDLED_TRF / FACTORY / MODEL_FILE], [*sources, BUNDLED]
    for name in sources:
        if isinstance(name, str) and not _is_ours(name) and spacy.util.is_package(name):
            name = spacy.util.get_package_path(name)
        folder = Path(name)
        if _is_ours(name):
            folder = installed_folder(str(name)) or BUNDLED.with_name(str(name))
        for config in sorted([*folder.glob("config.cfg"), *folder.glob("*/config.cfg")])[:1]:
            names = spacy.util.load_config(config)["nlp"]["pipeline"]
            parts = [config.parent / part for part in ("config.cfg", "tokenizer", *names)]
            files += [f for p in parts for f in (p, *by_name(p.rglob("*"))) if f.is_file()]
    return files


def fingerprint(model: str | None, tagger: str | None) -> str:
    """The same for the same pipelines, wherever they are."""
    digest = hashlib.sha256()
    for file in model_files(model, tagger):
        digest.update(file.read_bytes())
    return digest.hexdigest()


def language_of(model: str, expected: str | None = None) -> str | None:
    """A model's language, without loading it. That of a model for any language is `expected`."""
    config = next((file for file in model_files(model, None) if file.name == "config.cfg"), None)
    lang = spacy.util.load_config(config)["nlp"]["lang"] if config else load_pipeline(model).lang
    if lang not in ("xx", "mul") and expected not in (None, lang):
        raise GramindError(f"--lang is {expected!r}, but {model} is for {lang!r}")
    return expected or lang


def load_pipeline(name: str | Path, exclude: Sequence[str] = ()) -> Language:
    """By folder or package name. `en`, `fr` and the like are ours, unless they are folders."""
    try:
        if _is_ours(name):
            return load_named(str(name), exclude=exclude)
        return spacy.load(name, exclude=exclude)
    except GramindError:
        raise
    except Exception as error:
        cause = " ".join(str(error).split())[:300] or type(error).__name__
        raise ModelError(f"Cannot load the pipeline {str(name)!r}: {cause}") from None


def blank(lang: str) -> Language:
    """A blank pipeline. A language whose tokenizer is not installed splits at spaces."""
    try:
        usual = spacy.util.get_lang_class(lang).Defaults.config.get("nlp", {}).get("tokenizer", {})
    except ImportError:
        raise GramindError(f"spaCy has no language {lang!r}; use --lang xx") from None
    try:
        if lang == "ja":
            return spacy.blank(lang, config={"nlp": {"tokenizer": _JAPANESE_TOKENIZER}})
        if usual.get("@tokenizers", "spacy.Tokenizer.v1") != "spacy.Tokenizer.v1":
            return spacy.blank(lang)
    except ImportError:
        warnings.warn(
            f"spaCy's tokenizer for {lang!r} is not installed, so this pipeline needs spaces "
            "between the words of raw text",
            GramindWarning,
            2,
        )
    return spacy.blank(lang, config={"nlp": {"tokenizer": TYPED_TOKENIZER}})


def factories(nlp: Language) -> dict[str, str]:
    return {name: nlp.get_pipe_meta(name).factory for name in nlp.pipe_names}


def parser_of(nlp: Language) -> GramindParser:
    for _, component in nlp.pipeline:
        if isinstance(component, GramindParser):
            return component
    raise ModelError(f"The pipeline has no {FACTORY}; make one with `gramind train`")


def load_parser(nlp: Language, parser: Parser) -> None:
    """Give the pipeline's component another parser, in the way that a stored one comes to it."""
    component = parser_of(nlp)
    component.from_bytes(with_attachment(parser_to_bytes(parser), component.resolved.head_bytes))


def load_head(nlp: Language, head: ArcHead) -> None:
    """Give the pipeline's component a head for arcs, and turn it on."""
    component = parser_of(nlp)
    component.from_bytes(with_attachment(component.resolved.parser_bytes(), head_to_bytes(head)))
    component.cfg["set_arcs"] = nlp.get_pipe_config(component.name)["set_arcs"] = True


def for_trees_alone(nlp: Language) -> Language:
    """Turn off our arcs, lemmas and features, on which no tree depends."""
    parser_of(nlp).cfg["set_arcs"] = False
    nlp.select_pipes(disable=[name for name, kind in factories(nlp).items() if kind == LEMMATIZER])
    return nlp


def scheme_in(nlp: Language) -> str:
    """Name the scheme of the arcs that the pipeline gives."""
    theirs = [nlp.get_pipe(name) for name, kind in factories(nlp).items() if kind == "parser"]
    head = parser_of(nlp).resolved.head
    return scheme_of(theirs[-1].labels if theirs else head.relations if head else ())  # type: ignore[attr-defined]


def keys_of(nlp: Language) -> tuple[str]:
    """Where the pipeline's parser puts its spans."""
    return (parser_of(nlp).cfg["spans_key"],)


def load_tagger(name: str | Path, lang: str | None = None) -> Language:
    """Another pipeline, cut down to what gives tags and sentence boundaries."""
    nlp = load_pipeline(name, (*UNNEEDED, FACTORY))
    if lang not in (None, nlp.lang):
        raise GramindError(f"--lang is {lang!r}, but the tagger is for {nlp.lang!r}")
    if not SPLITTERS & set(factories(nlp).values()):
        nlp.add_pipe("sentencizer")
    return nlp


def load_model(model: str | None, tagger: str | None = None, is_whole: bool = False) -> Language:
    """A pipeline with our parser, behind its own tagger or another. One of spaCy's is given it.

    spaCy's components that give lemmas, and arcs that no tree needs, stay only with `is_whole`.
    """
    unneeded = ("ner",) if is_whole else (*UNNEEDED, *["parser"] * (model == ACCURATE))
    nlp = load_pipeline(model or BUNDLED, unneeded if model == ACCURATE else ())
    kinds = factories(nlp)
    if FACTORY not in kinds.values() and "parser" in kinds.values():
        for name in (name for name, kind in kinds.items() if kind in unneeded):
            nlp.remove_pipe(name)
        nlp.add_pipe(FACTORY)
    if tagger is None:
        parser_of(nlp)
        return nlp
    front = load_tagger(tagger)
    if front.lang != nlp.lang and not {front.lang, nlp.lang} & {"xx", "mul"}:
        raise ModelError(f"The parser is for {nlp.lang!r}, but the tagger is for {front.lang!r}")
    lemmatizers = [name for name, kind in kinds.items() if kind == LEMMATIZER and is_whole]
    return joined(front, nlp, [*listened_to(nlp), parser_of(nlp).name, *lemmatizers])


def joined(front: Language, source: Language, names: Iterable[str]) -> Language:
    """Add components at the end. They keep their names, by which listeners know them."""
    for name in names:
        if name in front.component_names:
            front.rename_pipe(name, f"first_{name}")
        front.add_pipe(name, source=source)
    return front


def listened_to(nlp: Language) -> list[str]:
    """The components whose output the parser's network reads."""
    if FACTORY not in factories(nlp).values():
        return []
    parser = parser_of(nlp)
    earlier = nlp.pipe_names[: [pipe for _, pipe in nlp.pipeline].index(parser)]
    if listens_to_transformer(parser.model):
        return [name for name in transformers_of(nlp) if name in earlier][-1:]
    heard = (getattr(nlp.get_pipe(name), "listening_components", ()) for name in earlier)
    return [
        name for name, listeners in zip(earlier, heard, strict=True) if parser.name in listeners
    ][-1:]
