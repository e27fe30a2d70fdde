"""Run a pipeline on words that are given, as a treebank's are."""

from collections.abc import Iterable, Iterator, Sequence

from spacy.language import Language
from spacy.tokens import Doc

from ..annotation.extensions import span_parse_status, span_tree
from ..annotation.spans import doc_of_trees
from ..dependencies.relations import are_universal
from ..errors import GramindError, ModelError
from ..parsers.chart_parser import ChartParser
from ..trees.tree import Tree
from .defaults import FACTORY, LEMMATIZER, WHITESPACE
from .loading import SPLITTERS, factories, keys_of, listened_to, parser_of


def has_tagger(nlp: Language) -> bool:
    """False only if it is nothing but a parser and what that reads; any other may have a way."""
    rest = (kind for name, kind in factories(nlp).items() if name not in listened_to(nlp))
    return bool(set(rest) - SPLITTERS - {FACTORY, LEMMATIZER, WHITESPACE})


def require_tagger(nlp: Language, advice: str) -> None:
    if not has_tagger(nlp):
        raise ModelError(f"The model has no tagger: {advice}")


def run(nlp: Language, docs: Iterable[Doc], tagged: bool, with_arcs: bool = False) -> Iterator[Doc]:
    """Run Docs whose sentence boundaries, and perhaps tags, are given and must stay.

    spaCy's dependency parser runs only for `with_arcs`, or where the trees come from its arcs.
    """
    kinds = factories(nlp)
    converts = FACTORY in kinds.values() and parser_of(nlp).resolved.converts
    if converts or (with_arcs and not tagged):
        needed = {name for name, kind in kinds.items() if kind not in SPLITTERS - {"parser"}}
    elif tagged:
        needed = {name for name, kind in kinds.items() if kind in (FACTORY, LEMMATIZER)}
        needed.update(listened_to(nlp))
    else:
        needed = {name for name, kind in kinds.items() if kind not in SPLITTERS}
    unneeded = [name for name in kinds if name not in needed]
    return nlp.pipe(docs, disable=unneeded)


def given_docs(nlp: Language, trees: Iterable[Tree], tagged: bool) -> Iterator[Doc]:
    """A Doc for each tree's words, with its tags where the parser will look for them."""
    from_pos = tagged and parser_of(nlp).resolved.tag_attr == "pos_"
    for tree in trees:
        doc = doc_of_trees(nlp.vocab, [tree], tags=tagged, brackets=False)
        if from_pos:
            for token in doc:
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


def parse_gold(nlp: Language, gold: Sequence[Tree], gold_tags: bool) -> Iterator[tuple[Tree, str]]:
    """Each sentence's tree and status."""
    if not gold_tags:
        require_tagger(nlp, "use --gold-tags, or name one with --tagger")
    elif not all(all(tree.tags) for tree in gold):
        raise GramindError("--gold-tags needs a treebank with tags")
    for doc in run(nlp, given_docs(nlp, gold, gold_tags), gold_tags):
        yield span_tree(doc[:], keys_of(nlp)), span_parse_status(doc[:], keys_of(nlp)) or ""


def has_labels(nlp: Language) -> bool:
    """Whether the spans' labels are meant to match a treebank's."""
    parser = parser_of(nlp).parser
    if isinstance(parser, ChartParser):
        return bool(parser.labels or parser.grammar.aliases)
    return parser_of(nlp).resolved.converts


def reads_universal_tags(nlp: Language) -> bool:
    return are_universal(parser_of(nlp).parser.known_tags)
