"""The parser's place in its pipeline: what it needs before it, and what must not follow it."""

import warnings
from dataclasses import replace
from typing import Any
from weakref import ref

from spacy.language import FactoryMeta, Language

from ..errors import GramindWarning

_SENTENCES = {"token.is_sent_start", "doc.sents"}


class Placement:
    """Components may still be added and moved, so the order is looked at when Docs come."""

    def __init__(self, nlp: Language) -> None:
        self._nlp, self._checked = ref(nlp), list[str]()

    def check(self, parser: Any) -> None:
        nlp = self._nlp()
        if nlp is None or nlp.pipe_names == self._checked:
            return
        self._checked = nlp.pipe_names
        for place, (_, component) in enumerate(nlp.pipeline):
            if component is parser:
                for fault in _faults(nlp, place):
                    warnings.warn(fault, GramindWarning, 3)


def _faults(nlp: Language, place: int) -> list[str]:
    names = nlp.pipe_names
    own, faults = names[place], []
    splitters = [name for name in names if _SENTENCES.intersection(nlp.get_pipe_meta(name).assigns)]
    if splitters and names.index(splitters[0]) > place:
        faults.append(
            f"{own} comes before {splitters[0]}, which finds the sentences, so it takes each Doc "
            f"for one sentence. Add it with after={splitters[0]!r}, or last."
        )
    if later := [name for name in names[place:] if nlp.get_pipe_meta(name).retokenizes]:
        faults.append(
            f"{own} comes before {later[-1]}, which merges or splits tokens, so its trees will be "
            f"stale and the Docs cannot be stored. Add it with after={later[-1]!r}, or last."
        )
    return faults


class _PipeMetas(dict[str, FactoryMeta]):
    """spaCy gives all components of a factory one list of what they require, and ours differ."""

    from_pos: frozenset[str] = frozenset()

    def __setitem__(self, name: str, meta: FactoryMeta) -> None:
        if name in self.from_pos:
            self.from_pos -= {name}
            needs = ["token.pos" if need == "token.tag" else need for need in meta.requires]
            meta = replace(meta, requires=needs)
        super().__setitem__(name, meta)


def declare_pos(nlp: Language, name: str) -> None:
    """Let `analyze_pipes` say that the component which is being added reads `pos_`."""
    metas = nlp._pipe_meta = _PipeMetas(nlp._pipe_meta)
    metas.from_pos = frozenset({name})
