"""Give a pipeline the splitter's rules, and a user's own abbreviations."""

from collections.abc import Collection, Iterable
from typing import Any

from spacy.language import Language
from spacy.tokenizer import Tokenizer

from ..errors import GramindError
from ..raw_text.stops import LONGEST_ABBREVIATION
from .defaults import WHITESPACE
from .loading import factories

_JOINERS = dict.fromkeys(map(ord, ".-'’"))


def add_rules(nlp: Language, tags: Collection[str] = ()) -> None:
    """`tags` are those of the pipeline's tagger. Penn's tell a dash from a hyphen."""
    config = {"dash_tag": ":"} if "HYPH" in tags and ":" in tags else {}
    nlp.add_pipe(WHITESPACE, first=True, config=config)


def add_abbreviations(nlp: Language, abbreviations: str | Iterable[str]) -> None:
    given = [abbreviations] if isinstance(abbreviations, str) else list(abbreviations)
    for entry in given:
        stems = [word.rstrip(".") for word in entry.split()] if isinstance(entry, str) else []
        if not stems or not all(map(_is_abbreviation, stems)):
            raise GramindError(
                f"An abbreviation has up to {LONGEST_ABBREVIATION} letters, digits, hyphens and "
                f"full stops, unlike {entry!r}"
            )
    words = [f"{word.rstrip('.')}." for entry in given for word in entry.split()]
    if WHITESPACE not in factories(nlp).values():
        add_rules(nlp)
    name = next(name for name, kind in factories(nlp).items() if kind == WHITESPACE)
    # The config is what is stored with the pipeline.
    config, rules = nlp.get_pipe_config(name), nlp.get_pipe(name)
    config["abbreviations"] = sorted({*config["abbreviations"], *words})
    rules.abbreviate(config["abbreviations"])  # type: ignore[attr-defined]
    tokenizer: Any = nlp.tokenizer
    if isinstance(tokenizer, Tokenizer):
        for word in words:
            for spelling in dict.fromkeys([word, word[0].upper() + word[1:]]):
                tokenizer.add_special_case(spelling, [{"ORTH": spelling}])


def _is_abbreviation(stem: str) -> bool:
    return len(stem) <= LONGEST_ABBREVIATION and stem.translate(_JOINERS).isalnum()
