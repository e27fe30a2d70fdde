"""`gramind train --from`: go on training a pipeline's tagger and parser on more trees."""

from dataclasses import replace
from functools import partial
from typing import Any

from spacy.language import Language
from thinc.api import fix_random_seed

from ..errors import GramindError
from ..pipeline.classes import classes_of
from ..pipeline.defaults import TAGGER
from ..pipeline.inspection import chart_parser
from ..pipeline.languages import brings_tags
from ..pipeline.listening import reads_words_alone
from ..pipeline.loading import factories, fingerprint, listened_to, load_model, parser_of
from ..pipeline.running import has_labels, require_tagger, retagged
from .configs import Budget, scheduled_config, shipped
from .examples import is_plain
from .loop import Stage, fit, own_randomness
from .partial import completed_by
from .pipelines import calibrate, listening_config
from .plan import Plan
from .retokenising import with_tokenised_copies
from .stages import Data, Listening, language, n_words, stage_of
from .trainers import learn_vocabulary, trainer_of

_BUDGET = Budget(12)
#: The learning rate, as a share of that for a new model. A higher one forgets more, for no gain.
RATE_SHARE = 0.1
#: An output for a new label or tag starts from nothing, so its layer learns so much faster.
NEW_OUTPUT_FACTOR = 20.0


@own_randomness()
def adapt_pipeline(model: str, data: Data, plan: Plan) -> Language:
    """A tagger of ours learns too, and so does one that shares the parser's encoder.

    Another's stays as it is, and the parser learns its tags. The encoder stays frozen, unless the
    plan has layers to tune. The plan's `config` says how to train, and not what.
    """
    nlp, config = load_model(model), plan.config
    component, encoders = parser_of(nlp), list(map(nlp.get_pipe, listened_to(nlp)))
    if component.resolved.converts:
        chart_parser(component.parser)  # it says that there is nothing to go on from
    if brings_tags(component.model):
        raise GramindError(f"This parser has its package's tagger in it, so use --from {nlp.lang}")
    if (parser := trainer_of(component, bool(encoders))) is None:
        raise GramindError(
            "This parser has a tok2vec of spaCy's, so train it with `source` in `spacy train`"
        )
    heard = [name for encoder in encoders for name in encoder.listening_components]  # type: ignore[attr-defined]
    names = [name for name, factory in factories(nlp).items() if factory == TAGGER]
    taggers = [found for name in names if (found := trainer_of(nlp.get_pipe(name), name in heard))]
    if names:
        data = replace(data, trees=with_tokenised_copies(nlp, data.trees))
    if not data.has_tags or (names and not taggers) or classes_of(nlp):
        require_tagger(nlp, "give a treebank with tags")
        data = replace(data.changed(partial(retagged, nlp)), taught=data.taught)
        taggers = []
    if data.partial and encoders:
        data = data.completed()
    elif data.partial:  # the model knows more than any quick parser would
        completed = completed_by(component.parser, data.partial, has_labels(nlp))
        data = replace(data, trees=[*data.trees, *completed], partial=())
    trainers, words, origin = [*taggers, parser], n_words(data.epoch()), fingerprint(model, None)
    epochs = plan.epochs or _BUDGET.epochs_for(words)
    for trainer in (candidate for candidate in trainers if reads_words_alone(candidate.model)):
        given, name = (config, "lexical") if trainer is parser else (plan.tagger_config, "tagger")
        settings = scheduled_config(given or shipped(name), words, epochs, {})
        guesser = taggers[0] if taggers and trainer is parser and data.taught else None
        stage = stage_of(
            [trainer], slowed(settings, 1 if given else RATE_SHARE), data, None, guesser
        )
        _go_on(stage, data, origin)
    if listeners := [trainer for trainer in trainers if not reads_words_alone(trainer.model)]:
        share = 1 if config else RATE_SHARE
        rate = plan.transformer_rate and plan.transformer_rate / share  # it is meant as given
        plan = replace(
            plan, start=model, tuned_layers=plan.tuned_layers or 0, transformer_rate=rate
        )
        others = set(heard) - {listener.component.name for listener in listeners}
        if plan.tuned_layers and others:
            raise GramindError(f"Tuning the transformer would spoil {', '.join(sorted(others))}")
        settings = listening_config(config or shipped("transformer"), plan, language(nlp), data, 0)
        listening = Listening(encoders[0], plan.tuned_layers, language(nlp))
        _go_on(stage_of(listeners, slowed(settings, share), data, listening), data, origin)
    elif plan.tuned_layers:
        raise GramindError("--tuned-layers needs a model with a transformer")
    calibrate(nlp, data.dev)
    return nlp


def slowed(config: Any, share: float) -> Any:
    config = config.interpolate()
    if not is_plain(config):
        raise GramindError("With --from, keep the config's reader, batcher and number of steps")
    if share != 1:
        config["training"]["optimizer"]["learn_rate"]["initial_rate"] *= share
    return config


def _go_on(stage: Stage, data: Data, origin: str) -> None:
    """A teacher's trees bring new words, but no rules, shapes or labels."""
    fix_random_seed(0)
    if data.taught:
        for trainer in stage.trainers:
            # Otherwise the treebank's rarest words would take the free rows.
            learn_vocabulary(trainer.model, [*data.trees, *data.taught])
    new_outputs = [key for trainer in stage.trainers for key in trainer.resume(data.trees)]
    stage.rate_factors = dict.fromkeys(new_outputs, NEW_OUTPUT_FACTOR)
    stage.origin += origin
    fit(stage)
