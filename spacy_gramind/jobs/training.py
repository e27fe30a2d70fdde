"""`gramind train`: spaCy's training loop with our configs, for a tagger and then a parser."""

import sys
import tempfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

from spacy.language import Language
from spacy.training.initialize import init_nlp
from spacy.training.loop import train
from spacy.util import load_config, registry
from thinc.api import Model
from tqdm import tqdm

from ..errors import GramindError
from ..evaluation.confidence import calibrated
from ..network.embed import trim_table
from ..parsers.chart_parser import ChartParser
from ..pipeline.defaults import FACTORY
from ..trees.tree import Tree
from .loading import (
    PLAIN_TOKENIZER,
    WHITESPACE,
    blank,
    listened_to,
    load_tagger,
    parser_of,
    retagged,
)

CONFIGS = Path(__file__).parent.parent / "configs"
PARSER_EPOCHS, TAGGER_EPOCHS = 30, 12
#: However large the corpus, training stops after this many words by default.
_MAX_WORDS = 20_000_000
_MIN_STEPS, _STEPS_AN_EPOCH = 100, 20
_SAMPLE_TREES = 200


@dataclass(frozen=True)
class Plan:
    """`tagger` is a pipeline's name, True to train one, or False for none."""

    config: Path
    lang: str | None = None
    tagger: str | bool = True
    epochs: int | None = None


@registry.loggers("spacy_gramind.ProgressBar.v1")
def make_progress_bar() -> Callable:
    def start(nlp: Language, stdout: IO = sys.stdout, stderr: IO = sys.stderr) -> tuple:
        steps = nlp.config["training"]["max_steps"]
        bar = tqdm(
            total=steps + 1,
            desc=nlp.pipe_names[-1],
            unit="step",
            mininterval=0.5 if stderr.isatty() else 30,
            file=stderr,
        )

        def log(info: dict[str, Any] | None) -> None:
            if info:
                bar.set_postfix_str(f"score {100 * info['score']:.1f}", refresh=False)
            bar.update()

        return log, bar.close

    return start


def read_config(path: Path) -> Any:
    try:
        return load_config(path)
    except Exception as error:
        raise GramindError(f"Cannot read the config {path}: {error}") from None


def _schedule(config: Any, words: int, epochs: int) -> dict[str, int]:
    """Small corpora get small batches, so that they too get enough steps."""
    size = min(max(words // _STEPS_AN_EPOCH, 50), config["training"]["batcher"]["size"])
    steps = max(epochs * words // size, _MIN_STEPS) // 5 * 5
    return {
        "training.batcher.size": size,
        "training.max_steps": steps,
        "training.eval_frequency": steps // 5,
        "training.optimizer.learn_rate.warmup_steps": steps // 20,
    }


def run_config(
    path: Path,
    lang: str | None,
    trees: Sequence[Tree],
    dev: Sequence[Tree],
    epochs: int | None,
    default_epochs: int,
) -> Language:
    """Train to the last step, at which the learning rate has reached zero."""
    config = read_config(path)
    words = sum(len(tree.words) for tree in trees)
    with tempfile.TemporaryDirectory() as folder:
        overrides: dict[str, Any] = {"nlp.lang": lang}
        for name, part in (("train", trees), ("dev", dev)):
            file = Path(folder) / f"{name}.ptb"
            file.write_text("".join(f"{tree}\n" for tree in part), "utf-8")
            overrides[f"paths.{name}"] = str(file)
        if "warmup_steps" in config.get("training", {}).get("optimizer", {}).get("learn_rate", {}):
            epochs = epochs or max(min(default_epochs, _MAX_WORDS // words), 1)
            overrides |= _schedule(config, words, epochs)
        config = load_config(path, overrides)
        config["nlp"]["tokenizer"] = PLAIN_TOKENIZER  # training reads the treebank's tokens
        config["training"]["logger"] = {"@loggers": "spacy_gramind.ProgressBar.v1"}
        nlp = init_nlp(config)
        with (Path(folder) / "log").open("w", encoding="utf-8") as quiet:
            train(nlp, stdout=quiet, stderr=sys.stderr)
    for _, component in nlp.pipeline:
        trim_table(component.model)  # type: ignore[attr-defined]
    return nlp


def add_tagger(nlp: Language, trained: Language) -> None:
    """Give a blank pipeline a trained sentence splitter and tagger."""
    nlp.add_pipe(WHITESPACE)
    for name in trained.pipe_names:
        nlp.add_pipe(name, source=trained)
    if type(nlp.tokenizer).__name__ != "Tokenizer":  # such as the Japanese one, which tags
        nlp.get_pipe("tagger").cfg["overwrite"] = True  # type: ignore[attr-defined]


def add_parser(nlp: Language, trained: Language) -> None:
    """Add a trained parser, with its own copy of any tok2vec that it listens to."""
    name = parser_of(trained).name
    for encoder in listened_to(trained):
        trained.replace_listeners(encoder, name, ["model.tok2vec"])
    nlp.add_pipe(name, name=FACTORY, source=trained)


def _reads_words_alone(model: Model) -> bool:
    """False for a tok2vec of spaCy's, which needs Docs."""
    return not model.has_ref("tok2vec") or bool(model.get_ref("tok2vec").has_ref("sentences"))


def train_pipeline(trees: Sequence[Tree], dev: Sequence[Tree] | None, plan: Plan) -> Language:
    """Without `dev`, the progress bar's score is on some of the training trees."""
    held_out = bool(dev)
    dev = dev or trees[:: max(len(trees) // _SAMPLE_TREES, 1)]
    if isinstance(plan.tagger, str):
        nlp = load_tagger(plan.tagger, plan.lang)
        trees, dev = retagged(nlp, trees), retagged(nlp, dev)
    else:
        nlp = blank(plan.lang or "en")
        if not all(all(tree.tags) for tree in (*trees, *dev)):
            raise GramindError(
                "The treebank has no tags. Name a pipeline that gives them: --tagger"
            )
    parser = run_config(plan.config, nlp.lang, trees, dev, plan.epochs, PARSER_EPOCHS)
    if plan.tagger is True:
        add_tagger(
            nlp,
            run_config(CONFIGS / "tagger.cfg", nlp.lang, trees, dev, plan.epochs, TAGGER_EPOCHS),
        )
    elif plan.tagger is False:
        nlp.add_pipe("sentencizer")
    component = parser_of(parser)
    if (
        held_out
        and isinstance(component.parser, ChartParser)
        and _reads_words_alone(component.model)
    ):
        seen = retagged(nlp, dev) if plan.tagger is True else dev
        component.parser = calibrated(component.parser, seen)
    add_parser(nlp, parser)
    return nlp
