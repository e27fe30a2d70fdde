"""The shipped configs, and a config's schedule for a corpus of some size."""

from pathlib import Path
from typing import Any

from spacy.util import load_config

from ..errors import GramindError
from .loading import PLAIN_TOKENIZER

CONFIGS = Path(__file__).parent.parent / "configs"
#: However large the corpus, training stops after this many words by default.
MAX_WORDS = 20_000_000
#: However small the corpus or few the epochs, training takes this many steps.
MIN_STEPS = 100
_STEPS_AN_EPOCH, _SMALLEST_BATCH = 20, 50
_EVALUATIONS = 5


def read_config(path: Path) -> Any:
    try:
        return load_config(path)
    except Exception as error:
        raise GramindError(f"Cannot read the config {path}: {error}") from None


def scheduled_config(
    path: Path, lang: str | None, words: int, epochs: int | None, default_epochs: int
) -> Any:
    """A config for some passes over so many words. One without a warm-up keeps its own steps."""
    config = read_config(path)
    overrides: dict[str, Any] = {"nlp.lang": lang}
    if "warmup_steps" in config.get("training", {}).get("optimizer", {}).get("learn_rate", {}):
        epochs = epochs or max(min(default_epochs, MAX_WORDS // words), 1)
        overrides |= _schedule(config["training"]["batcher"]["size"], words, epochs)
    config = load_config(path, overrides)
    config["nlp"]["tokenizer"] = PLAIN_TOKENIZER  # training reads the treebank's tokens
    return config


def _schedule(largest_batch: int, words: int, epochs: int) -> dict[str, int]:
    """Small corpora get small batches, so that they too get enough steps."""
    size = min(max(words // _STEPS_AN_EPOCH, _SMALLEST_BATCH), largest_batch)
    steps = max(epochs * words // size, MIN_STEPS) // _EVALUATIONS * _EVALUATIONS
    return {
        "training.batcher.size": size,
        "training.max_steps": steps,
        "training.eval_frequency": steps // _EVALUATIONS,
        "training.optimizer.learn_rate.warmup_steps": steps // 20,
    }
