"""The shipped configs, and a config's schedule for a corpus of some size."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, fields, replace
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from spacy.util import import_file, load_config, load_config_from_str, load_model_from_config

from ..chart.settings import CDC_CHART, ChartSettings
from ..context.lexical import LEXICAL_CHART
from ..errors import GramindError, import_extra
from ..induction.cdc import CDCSettings
from ..induction.settings import AcquisitionSettings
from ..parsers.segmentation import SegmentationSettings
from ..pipeline.defaults import FACTORY
from ..pipeline.loading import PLAIN_TOKENIZER

_PACKAGE = Path(__file__).parent.parent
#: A checkout has them beside the package, and an installed copy inside it.
CONFIGS = (_PACKAGE if (_PACKAGE / "configs").exists() else _PACKAGE.parent) / "configs"
#: However large the corpus, training stops after this many words by default.
MAX_WORDS = 20_000_000
#: However small the corpus or few the epochs, training takes this many steps.
MIN_STEPS = 100
_STEPS_AN_EPOCH, _SMALLEST_BATCH = 20, 50
_EVALUATIONS = 5
_CHARTS = dict.fromkeys(("lexical", "student", "transformer"), LEXICAL_CHART) | {"cdc": CDC_CHART}
Settings = TypeVar("Settings")


def shipped(name: str) -> Path:
    return CONFIGS / f"{name}.cfg"


def read_config(path: Path) -> Any:
    """A config with `[variant]` holds only what differs from the shipped one that it is `of`."""
    try:
        config = load_config(path)
        variant = config.pop("variant", None)
        return load_config(shipped(variant["of"])).merge(config) if variant else config
    except Exception as error:
        raise GramindError(f"Cannot read the config {path}: {error}") from None


def full_config(name: str) -> Any:
    """A shipped config, with the default of each setting that it leaves out."""
    if name == "transformer":
        import_extra("spacy_curated_transformers", "trf")
    config = load_model_from_config(read_config(shipped(name)), auto_fill=True).config
    blocks = config["initialize"]["components"].get(FACTORY, {})
    defaults = {
        "acquisition": AcquisitionSettings(),
        "chart": _CHARTS.get(name, ChartSettings()),
        "cdc": CDCSettings(),
        "segmentation": SegmentationSettings(),
    }
    for key in (*blocks, "chart") if "cdc" in blocks else blocks:
        blocks[key] = asdict(defaults[key]) | blocks.get(key, {})  # type: ignore[call-overload]
    return config


class Budget(NamedTuple):
    """How long a component trains by default: so many epochs, unless that is too many words."""

    epochs: int
    words: int = MAX_WORDS

    def epochs_for(self, words: int) -> int:
        return max(min(self.epochs, self.words // words), 1)


def load_code(path: Path) -> None:
    """Run a file that registers functions for a config, as `spacy train --code` does."""
    if path.suffix != ".py" or not path.is_file():
        raise GramindError(f"--code needs a Python file, and {path} is none")
    import_file("gramind_code", path)


def components_of(path: Path) -> list[str]:
    return list(read_config(path).get("nlp", {}).get("pipeline", ()))


def chosen_configs(paths: Sequence[Path]) -> tuple[Path | None, Path | None]:
    """The parser's, and that of the splitter and the tagger."""
    taggers = [path for path in paths if components_of(path) == ["senter", "tagger"]]
    parsers = [path for path in paths if path not in taggers]
    if len(parsers) > 1 or len(taggers) > 1:
        raise GramindError("Give one --config at most for the parser, and one for the tagger")
    return next(iter(parsers), None), next(iter(taggers), None)


def scheduled_config(
    path: Path, words: int, epochs: int, overrides: Mapping[str, Any], only: Sequence[str] = ()
) -> Any:
    """A config for some passes over so many words. One without a warm-up keeps its own steps.

    With `only`, the other components are left out.
    """
    config, overrides = read_config(path), dict(overrides)
    rate = config.get("training", {}).get("optimizer", {}).get("learn_rate")
    if isinstance(rate, dict) and "warmup_steps" in rate:
        overrides |= _schedule(config["training"]["batcher"]["size"], words, epochs)
    try:
        config = load_config_from_str(config.to_str(interpolate=False), overrides)
    except ValueError as error:
        raise GramindError(f"The config {path} does not suit these options: {error}") from None
    config["nlp"]["tokenizer"] = PLAIN_TOKENIZER  # training reads the treebank's tokens
    if only:
        config["nlp"]["pipeline"] = list(only)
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


def configured(defaults: Settings, block: dict[str, Any] | None) -> Settings:
    """Settings with the values of a config block."""
    settings: Any = defaults
    known = {field.name for field in fields(settings)}
    for name in block or ():
        if name not in known:
            raise GramindError(f"Unknown setting {name!r}; the choices are {sorted(known)}")
    return replace(settings, **(block or {}))
