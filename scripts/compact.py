"""A trained pipeline as we ship it."""

from spacy.language import Language
from spacy.tokenizer import Tokenizer
from thinc.api import Model

from spacy_gramind.network.embed import embeddings_of, trim_table
from spacy_gramind.network.parameters import halve_precision
from spacy_gramind.pipeline.abbreviations import add_rules
from spacy_gramind.pipeline.defaults import FACTORY
from spacy_gramind.pipeline.loading import blank, load_head, parser_of
from spacy_gramind.raw_text.spacing import ENCLITICS

_META = {"name": "gramind", "spacy_version": ">=3.8.7,<3.9.0"}
#: `train --from` lets a table of words outgrow its setting. So many of the added rows are kept.
EXTRA_ROWS = 3060


def compact(source: Language, splitter: Language | None = None) -> Language:
    """In half precision, and without the words that training left in the vocabulary."""
    nlp = blank(source.lang or "xx")
    add_rules(nlp, source.get_pipe("tagger").labels)  # type: ignore[attr-defined]
    if isinstance(nlp.tokenizer, Tokenizer) and source.lang in ENCLITICS:  # training changed it
        nlp.tokenizer.from_bytes(source.tokenizer.to_bytes(exclude=["vocab"]), exclude=["vocab"])  # type: ignore[attr-defined]
    for name in ("senter", "tagger", FACTORY):
        giver = splitter if splitter and name == "senter" else source
        config, trained = dict(giver.get_pipe_config(name)), giver.get_pipe(name)
        _limit_tables(trained.model)  # type: ignore[attr-defined]
        halve_precision(trained.model)  # type: ignore[attr-defined]
        component = nlp.add_pipe(config.pop("factory"), name, config=config)
        component.from_bytes(trained.to_bytes(exclude=["vocab"]), exclude=["vocab"])  # type: ignore[attr-defined]
        for label in component.labels:  # type: ignore[attr-defined]
            nlp.vocab.strings.add(label)
    if head := parser_of(nlp).resolved.head:
        halve_precision(head.network)
        load_head(nlp, head)
    nlp.meta.update(_META)
    return nlp


def _limit_tables(network: Model) -> None:
    """The added rows stand in order of frequency, so the rarest go."""
    for layer in embeddings_of(network):
        layer.attrs["keys"] = layer.attrs["keys"][: layer.get_dim("rows") + EXTRA_ROWS]
    trim_table(network)
