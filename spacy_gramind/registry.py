"""The names that spaCy's configs use.

Every `Language()` imports this module, so it imports the rest only when called.
"""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

from spacy.language import Language
from spacy.util import registry
from thinc.api import Model, Optimizer

from .pipeline.defaults import CLASSES, DEFAULT_MODEL, FACTORY, LEMMATIZER, WHITESPACE
from .trees.sentences import MAX_LENGTH


@Language.factory(
    FACTORY,
    requires=["token.tag", "token.is_sent_start"],
    assigns=["doc.spans"],
    default_config={
        "model": DEFAULT_MODEL,
        "tag_attr": "tag_",
        "max_length": MAX_LENGTH,
        "prefix": "",
        "spans_key": "constituents",
        "use_transformer": True,
        "use_arcs": False,
        "set_pos": False,
        "set_arcs": False,
        "respect": None,
        "roles": None,
        "scorer": {"@scorers": "spacy_gramind.parseval_scorer.v1"},
    },
    default_score_weights={
        "constituents_f": 0.5,
        "constituents_p": None,
        "constituents_r": None,
        "brackets_f": 0.5,
        "brackets_p": None,
        "brackets_r": None,
    },
)
def make_parser(
    nlp: Language,
    name: str,
    model: Model,
    tag_attr: str,
    max_length: int,
    prefix: str,
    scorer: Callable | None,
    spans_key: str,
    use_transformer: bool = True,
    set_pos: bool = False,
    respect: str | None = None,
    use_arcs: bool = False,
    roles: dict[str, str] | None = None,
    set_arcs: bool = False,
) -> Any:
    from .analysis.tables import Roles
    from .annotation.words import checked_tag_attr
    from .pipeline.component import GramindParser
    from .pipeline.resolved import resolve
    from .pipeline.transformers import allow_blank_texts, last_transformer, transformers_of

    Roles(roles or {})  # a faulty table is refused now
    allow_blank_texts(nlp)
    choices = {"use_arcs": use_arcs, "use_transformer": use_transformer}
    return GramindParser(
        nlp.vocab,
        resolve(nlp, name, model, tag_attr=checked_tag_attr(tag_attr), table=roles, **choices),
        name,
        new_learner=new_learner,
        scorer=scorer,
        transformer=last_transformer(nlp) if transformers_of(nlp) else None,
        max_length=max_length,
        prefix=prefix,
        spans_key=spans_key,
        set_pos=set_pos,
        set_arcs=set_arcs,
        respect=respect,
    )


def new_learner(spans_key: str) -> Any:
    from .training.examples import Examples

    return Examples(spans_key)


@registry.tokenizers("spacy_gramind.Tokenizer.v1")
def make_tokenizer() -> Callable[[Language], Any]:
    from .raw_text.tokenizer import composing_tokenizer

    return composing_tokenizer


@registry.tokenizers("spacy_gramind.Tokenizer.v2")
def make_typed_tokenizer() -> Callable[[Language], Any]:
    from .raw_text.tokenizer import typed_tokenizer

    return typed_tokenizer


@registry.tokenizers("spacy_gramind.LearntTokenizer.v1")
def make_learnt_tokenizer() -> Callable[[Language], Any]:
    from .raw_text.learnt import LearntTokenizer

    return lambda nlp: LearntTokenizer(nlp.vocab)


@registry.tokenizers("spacy_gramind.JapaneseTokenizer.v1")
def make_japanese_tokenizer() -> Callable[[Language], Any]:
    from .raw_text.japanese import WholeTextTokenizer

    return lambda nlp: WholeTextTokenizer(nlp.vocab)


@Language.factory(WHITESPACE, default_config={"abbreviations": [], "dash_tag": None})
def make_rules(nlp: Language, name: str, abbreviations: list[str], dash_tag: str | None) -> Any:
    from .raw_text.rules import Rules

    return Rules(nlp.lang or "xx", abbreviations, dash_tag)


@Language.factory(CLASSES, assigns=["token.tag"])
def make_class_tagger(nlp: Language, name: str) -> Any:
    from .pipeline.classes import ClassTagger

    return ClassTagger()


@Language.factory(LEMMATIZER, requires=["token.tag"], assigns=["token.lemma", "token.morph"])
def make_lemmatizer(nlp: Language, name: str) -> Any:
    from .pipeline.lemmatizer import GramindLemmatizer

    return GramindLemmatizer(nlp.vocab, name)


@registry.architectures("spacy_gramind.LexicalContext.v1")
def make_lexical_context(tok2vec: Model, hidden_width: int) -> Model:
    from .pipeline.architectures import LexicalNetwork

    return LexicalNetwork(tok2vec, hidden_width)


@registry.architectures("spacy_gramind.StateContext.v1")
def make_state_context(tok2vec: Model, width: int, depth: int, hidden_width: int) -> Model:
    from .pipeline.architectures import LexicalNetwork

    return LexicalNetwork(tok2vec, hidden_width, width, depth)


@registry.architectures("spacy_gramind.TagContext.v1")
def make_tag_context() -> Model:
    """Counts need no network, so this one is empty."""
    from thinc.api import noop

    return noop()


@registry.architectures("spacy_gramind.BiLSTM.v1")
def make_bilstm(width: int, depth: int, embed_width: int, embed_rows: int, use_tags: bool) -> Model:
    from .network.encoder import SentenceEncoder
    from .pipeline.architectures import DocEncoder

    return DocEncoder(SentenceEncoder(width, depth, embed_width, embed_rows, use_tags))


@registry.architectures("spacy_gramind.LayoutBiLSTM.v1")
def make_layout_bilstm(width: int, depth: int, embed_width: int, embed_rows: int) -> Model:
    from .network.encoder import SentenceEncoder
    from .pipeline.architectures import DocEncoder

    encoder = SentenceEncoder(width, depth, embed_width, embed_rows, use_tags=True)
    return DocEncoder(encoder, reads_layout=True)


@registry.architectures("spacy_gramind.Tagger.v1")
def make_tagger(tok2vec: Model) -> Model:
    from .pipeline.architectures import Tagger

    return Tagger(tok2vec)


@registry.architectures("spacy_gramind.RunOnSplitter.v1")
def make_run_on_splitter(tok2vec: Model) -> Model:
    from .pipeline.architectures import RunOnSplitter

    return RunOnSplitter(tok2vec)


@registry.architectures("spacy_gramind.Pieces.v1")
def make_pieces() -> Model:
    from .pipeline.transformers import Pieces

    return Pieces()


@registry.scorers("spacy_gramind.parseval_scorer.v1")
def make_scorer() -> Callable:
    from .pipeline.scorer import score_parses

    return score_parses


@registry.readers("spacy_gramind.Treebank.v1")
def make_treebank_reader(
    path: str | None,
    ignore_labels: bool = False,
    gold_tags: bool = True,
    sentences_per_doc: int = 1,
    min_labelled_share: float = 0.0,
    layout: bool = False,
    augmenter: Callable | None = None,
) -> Callable[[Language], Iterable[Any]]:
    from .training.corpus import TreebankCorpus

    return TreebankCorpus(
        path, ignore_labels, gold_tags, sentences_per_doc, min_labelled_share, layout, augmenter
    )


@registry.readers("spacy_gramind.TaggedText.v1")
def make_tagged_reader(path: str | None) -> Callable[[Language], Iterable[Any]]:
    from .training.corpus import TaggedCorpus

    return TaggedCorpus(path)


@registry.batchers("spacy_gramind.batch_by_length.v1")
def make_batcher(size: int) -> Callable[[Iterable[Any]], Iterator[list[Any]]]:
    from functools import partial

    from .training.schedules import batch_by_length

    return partial(batch_by_length, size=size)


@registry.optimizers("spacy_gramind.SparseAdam.v1")
def make_optimizer(
    learn_rate: Any,
    L2: float = 0.05,
    beta2: float = 0.98,
    grad_clip: float = 1.0,
    transformer_factor: float = 1.0,
    pruned_share: float = 0.0,
    pruning_steps: int = 1000,
    muon_factor: float = 0.0,
) -> Optimizer:
    from .network.optimizer import Pruning, SparseAdam

    optimizer = SparseAdam(learn_rate, L2=L2, beta2=beta2, grad_clip=grad_clip, use_averages=False)
    optimizer.transformer_factor, optimizer.muon_factor = transformer_factor, muon_factor
    optimizer.pruning = Pruning(pruned_share, pruning_steps) if pruned_share else None
    return optimizer


@registry.schedules("spacy_gramind.warmup_linear.v1")
def make_schedule(initial_rate: float, warmup_steps: int, total_steps: int) -> Iterable[float]:
    from .training.schedules import warmup_linear

    return warmup_linear(initial_rate, warmup_steps, total_steps)


@registry.callbacks("spacy_gramind.settle_optimizer.v1")
def make_settle_optimizer() -> Callable[[Language], Language]:
    from .training.schedules import settle_optimizer

    return settle_optimizer
