"""The parser's place in its pipeline: what it needs before it, and what must not follow it."""

import inspect
from collections.abc import Sequence
from typing import Any

from spacy.language import Language
from spacy.tokens import Doc

from ..dependencies.relations import other_scheme, unknown_among
from .listening import transformer_lengths

_SENTENCES = {"token.is_sent_start", "doc.sents"}
_CALLERS = {method.__code__ for method in (Language.__call__, Language.pipe, Language.add_pipe)}


def calling_pipeline() -> Language | None:
    """Return the pipeline that is running or adding the component which asks.

    spaCy shares a sourced component between its pipelines, and tells it nothing of them.
    """
    frame = inspect.currentframe()
    while frame and frame.f_code not in _CALLERS:
        frame = frame.f_back
    return frame.f_locals["self"] if frame else None


def foreign_relations(nlp: Language) -> str | None:
    """Return some relations of the pipeline's dependency parser, if that does not follow UD."""
    for name in nlp.pipe_names:
        if nlp.get_pipe_meta(name).factory in ("parser", "beam_parser"):
            labels = nlp.get_pipe(name).labels  # type: ignore[attr-defined]
            unknown = unknown_among(labels)
            is_foreign = 2 * len(unknown) > len(labels)
            return other_scheme(labels) or (", ".join(unknown[:4]) if is_foreign else None)
    return None


def renew_states(transformer: Any, docs: Sequence[Doc]) -> None:
    """Run the transformer again on the Docs whose tokens were merged or split since."""
    list(transformer.pipe([doc for doc in docs if _is_stale(doc, transformer)]))


def _is_stale(doc: Doc, transformer: Any) -> bool:
    """A merge and a split leave the number of tokens as it was, but not their numbers of pieces."""
    if (lengths := transformer_lengths(doc)) is None or len(lengths) != len(doc):
        return lengths is not None
    if not (words := [token for token in doc if not token.is_space]):
        return False
    (pieces,) = transformer.model.get_ref("piece_encoder").predict([words])
    return pieces.lengths[1:-1].tolist() != [lengths[token.i] for token in words]


def mergers_after(nlp: Language, ours: str) -> list[str]:
    later = nlp.pipe_names[nlp.pipe_names.index(ours) :]
    return [name for name in later if nlp.get_pipe_meta(name).retokenizes]


def faults_of_order(nlp: Language, ours: str, follows_merges: bool) -> list[str]:
    """Return a warning for each component that should come before the parser of this name."""
    names, faults = nlp.pipe_names, []
    place = names.index(ours)
    splitters = [name for name in names if _SENTENCES.intersection(nlp.get_pipe_meta(name).assigns)]
    if splitters and names.index(splitters[0]) > place:
        faults.append(
            f"{ours} comes before {splitters[0]}, which finds the sentences, so it takes each Doc "
            f"for one sentence. Add it with after={splitters[0]!r}, or last."
        )
    if not follows_merges and (later := mergers_after(nlp, ours)):
        faults.append(
            f"{ours} comes before {later[-1]}, which merges or splits tokens, so its trees will be "
            f"stale and the Docs cannot be stored. Add it with after={later[-1]!r}, or last."
        )
    finders = [name for name in names[place:] if "doc.ents" in nlp.get_pipe_meta(name).assigns]
    if finders and nlp.get_pipe(ours).cfg["respect"] == "ents":  # type: ignore[attr-defined]
        faults.append(
            f"{ours} comes before {finders[-1]}, so it cannot respect the entities found there. "
            f"Add it with after={finders[-1]!r}, or last."
        )
    return faults
