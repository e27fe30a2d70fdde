"""The shipped configs, and a config's schedule for a corpus of some size."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

from spacy.util import load_config, load_model_from_config

from ..chart.settings import CDC_CHART, ChartSettings
from ..context.lexical import LEXICAL_CHART
from ..errors import GramindError
from ..induction.cdc import CDCSettings
from ..induction.settings import AcquisitionSettings
from ..parsers.segmentation import SegmentationSettings
from ..pipeline.defaults import FACTORY
from ..pipeline.loading import PLAIN_TOKENIZER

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


def full_config(name: str) -> Any:
    """A shipped config, with the default of each setting that it leaves out."""
    config = load_model_from_config(read_config(CONFIGS / f"{name}.cfg"), auto_fill=True).config
    blocks = config["initialize"]["components"].get(FACTORY, {})
    defaults = {
        "acquisition": AcquisitionSettings(),
        "chart": {"lexical": LEXICAL_CHART, "cdc": CDC_CHART}.get(name, ChartSettings()),
        "cdc": CDCSettings(),
        "segmentation": SegmentationSettings(),
    }
    for key in (*blocks, "chart") if "cdc" in blocks else blocks:
        blocks[key] = asdict(defaults[key]) | blocks.get(key, {})  # type: ignore[call-overload]
    return config


def scheduled_config(
    path: Path, lang: str | None, words: int, epochs: int | None, default_epochs: int
) -> Any:
    """A config for some passes over so many words. One without a warm-up keeps its own steps."""
    config = read_config(path)
    overrides: dict[str, Any] = {"nlp.lang": lang}
    rate = config.get("training", {}).get("optimizer", {}).get("learn_rate")
    if isinstance(rate, dict) and "warmup_steps" in rate:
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
