"""The parser's place in its pipeline: what it needs before it, and what must not follow it."""

import warnings
from collections.abc import Sequence
from dataclasses import replace
from typing import Any
from weakref import ref

from spacy.language import Language
from spacy.tokens import Doc

from ..dependencies.relations import other_scheme, unknown_among
from ..errors import GramindWarning
from .defaults import FACTORY
from .listening import transformer_lengths
from .transformers import last_transformer, transformers_of

_SENTENCES = {"token.is_sent_start", "doc.sents"}


class Placement:
    """Components may still be added and moved, so the order is looked at when Docs come."""

    def __init__(self, nlp: Language | None, transformer: Any = None) -> None:
        self._nlp = ref(nlp) if nlp else lambda: None
        self._transformer, self._checked = transformer, list[str]()

    def __reduce__(self) -> tuple[Any, ...]:
        """A new process gets the components, but not the pipeline."""
        return Placement, (None, self.transformer)

    @property
    def transformer(self) -> Any:
        nlp = self._nlp()
        return last_transformer(nlp) if nlp and transformers_of(nlp) else self._transformer

    def check(self, parser: Any) -> None:
        nlp = self._nlp()
        if nlp is None or nlp.pipe_names == self._checked:
            return
        self._checked = nlp.pipe_names
        for place, (_, component) in enumerate(nlp.pipeline):
            if component is parser:
                for fault in _faults(nlp, place):
                    warnings.warn(fault, GramindWarning, 3)

    def other_scheme(self) -> str | None:
        """Some relations of the pipeline's dependency parser, if that does not follow UD."""
        nlp = self._nlp()
        for name in nlp.pipe_names if nlp else ():
            if nlp and nlp.get_pipe_meta(name).factory in ("parser", "beam_parser"):
                labels = nlp.get_pipe(name).labels  # type: ignore[attr-defined]
                unknown = unknown_among(labels)
                return other_scheme(labels) or ", ".join(unknown[:4]) * (
                    2 * len(unknown) > len(labels)
                )
        return None

    def renew_states(self, docs: Sequence[Doc]) -> None:
        """Run the transformer again on the Docs whose tokens were merged or split since."""
        if transformer := self.transformer:
            list(transformer.pipe([doc for doc in docs if _is_stale(doc, transformer)]))


def _is_stale(doc: Doc, transformer: Any) -> bool:
    """A merge and a split leave the number of tokens as it was, but not their numbers of pieces."""
    if (lengths := transformer_lengths(doc)) is None or len(lengths) != len(doc):
        return lengths is not None
    if not (words := [token for token in doc if not token.is_space]):
        return False
    (pieces,) = transformer.model.get_ref("piece_encoder").predict([words])
    return pieces.lengths[1:-1].tolist() != [lengths[token.i] for token in words]


def _faults(nlp: Language, place: int) -> list[str]:
    names = nlp.pipe_names
    ours, faults = names[place], []
    splitters = [name for name in names if _SENTENCES.intersection(nlp.get_pipe_meta(name).assigns)]
    if splitters and names.index(splitters[0]) > place:
        faults.append(
            f"{ours} comes before {splitters[0]}, which finds the sentences, so it takes each Doc "
            f"for one sentence. Add it with after={splitters[0]!r}, or last."
        )
    if later := [name for name in names[place:] if nlp.get_pipe_meta(name).retokenizes]:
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


def declare_attributes(nlp: Language, tag_attr: str, set_pos: bool) -> None:
    """Let `analyze_pipes` tell the truth about the component that is being added.

    spaCy gives it the factory's description as that stands once the component is built.
    """
    requires = [f"token.{tag_attr.rstrip('_')}", "token.is_sent_start"]
    assigns = ["doc.spans", *["token.pos"] * set_pos]
    meta = nlp.get_factory_meta(FACTORY)
    nlp.set_factory_meta(FACTORY, replace(meta, requires=requires, assigns=assigns))
