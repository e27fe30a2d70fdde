"""`gramind train --from`: go on training a pipeline's tagger and parser on more trees."""

from collections.abc import Sequence

from spacy.language import Language
from thinc.api import fix_random_seed

from ..errors import GramindError
from ..network.embed import trim_table
from ..pipeline.loading import factories, load_model, parser_of, require_tagger, retagged
from ..trees.tree import Tree
from .configs import CONFIGS, scheduled_config
from .loop import teach
from .pipelines import calibrate, sample_of
from .retokenising import with_tokenised_copies
from .students import Student, student_of

EPOCHS = 12
#: The learning rate, as a share of that for a new model. A higher one forgets more, for no gain.
RATE_SHARE = 0.1
#: An output for a new label or tag starts from nothing, so its layer learns so much faster.
NEW_OUTPUT_FACTOR = 20.0


def adapt_pipeline(
    model: str, trees: Sequence[Tree], dev: Sequence[Tree], epochs: int | None
) -> Language:
    """A tagger of ours learns too. Another's stays as it is, and the parser learns its tags."""
    nlp = load_model(model)
    component = parser_of(nlp)
    if (parser := student_of(component)) is None:
        raise GramindError(
            "This parser reads a tok2vec of spaCy's, so train it with `source` in `spacy train`"
        )
    names = [name for name, factory in factories(nlp).items() if factory == "tagger"]
    taggers = [student for name in names if (student := student_of(nlp.get_pipe(name)))]
    trees = with_tokenised_copies(nlp, trees) if names else trees
    if not all(all(tree.tags) for tree in (*trees, *dev)) or (names and not taggers):
        require_tagger(nlp, "give a treebank with tags")
        trees, dev, taggers = retagged(nlp, trees), retagged(nlp, dev), []
    for tagger in taggers:
        _go_on(tagger, "tagger", trees, dev, epochs)
    _go_on(parser, "lexical", trees, dev, epochs)
    calibrate(component, retagged(nlp, dev) if taggers else dev)
    return nlp


def _go_on(
    student: Student, name: str, trees: Sequence[Tree], dev: Sequence[Tree], epochs: int | None
) -> None:
    words = sum(len(tree.words) for tree in trees)
    config = scheduled_config(CONFIGS / f"{name}.cfg", None, words, epochs, EPOCHS).interpolate()
    config["training"]["optimizer"]["learn_rate"]["initial_rate"] *= RATE_SHARE
    fix_random_seed(0)
    factors = dict.fromkeys(student.resume(trees), NEW_OUTPUT_FACTOR)
    teach(
        "tagger" if name == "tagger" else "parser",
        [student],
        config,
        trees,
        dev or sample_of(trees),
        factors,
    )
    trim_table(student.model)
