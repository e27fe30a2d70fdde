"""The transformer that `--transformer` names: from the hub, a folder, or a spaCy pipeline."""

import json
import re
from pathlib import Path
from typing import Any

import spacy
import srsly
from spacy.language import Language

from ..errors import GramindError, ModelError, import_extra
from ..pipeline.loading import ACCURATE, load_pipeline
from ..pipeline.transformers import torch_module, transformers_of

_LIBRARY = "spacy-curated-transformers"
_ARCHITECTURES = {
    "albert": "Albert",
    "bert": "Bert",
    "camembert": "Camembert",
    "distilbert": "Bert",
    "roberta": "Roberta",
    "xlm-roberta": "Xlmr",
}
#: Each of the library's settings, with the names that a config.json may have for it.
_SETTINGS = {
    "vocab_size": ["vocab_size"],
    "hidden_width": ["hidden_size", "dim"],
    "intermediate_width": ["intermediate_size", "hidden_dim"],
    "num_attention_heads": ["num_attention_heads", "n_heads"],
    "num_hidden_layers": ["num_hidden_layers", "n_layers"],
    "hidden_act": ["hidden_act", "activation"],
    "layer_norm_eps": ["layer_norm_eps"],
    "max_position_embeddings": ["max_position_embeddings"],
    "type_vocab_size": ["type_vocab_size"],
}
_ALBERT_SETTINGS = {
    "embedding_width": ["embedding_size"],
    "num_hidden_groups": ["num_hidden_groups"],
}
#: DistilBERT is BERT under other names, and without the embeddings of token types.
_DISTILBERT = {
    r"^distilbert\.": "",
    r"^transformer\.": "encoder.",
    "q_lin": "self.query",
    "k_lin": "self.key",
    "v_lin": "self.value",
    "out_lin": "output.dense",
    "sa_layer_norm": "attention.output.LayerNorm",
    r"ffn\.lin1": "intermediate.dense",
    r"ffn\.lin2": "output.dense",
    "output_layer_norm": "output.LayerNorm",
}
_WINDOW = 144


def transformer_in(name: str, layers: int | None = None) -> tuple[Language, str]:
    """A pipeline, and the name of its transformer. It is on a GPU if spaCy has one.

    With `layers`, only so many of the lowest layers are kept.
    """
    import_extra("spacy_curated_transformers", "trf")
    spacy.prefer_gpu()
    if _is_pipeline(name):
        if layers:
            raise GramindError("--kept-layers cannot cut a pipeline's own transformer")
        nlp = load_pipeline(name)
        names = [pipe for pipe in transformers_of(nlp) if hasattr(nlp.get_pipe(pipe), "frozen")]
        if not names:
            raise ModelError(f"The pipeline {name!r} has no transformer of {_LIBRARY}")
        return nlp, names[-1]
    nlp = spacy.blank("xx")
    try:
        _add_pretrained(nlp, name, layers)
    except GramindError:
        raise
    except Exception as error:
        cause = " ".join(str(error).split())[:300]
        raise ModelError(f"Cannot load the transformer {name!r}: {cause}") from None
    return nlp, nlp.pipe_names[0]


def _is_pipeline(name: str) -> bool:
    is_package = "/" not in name and spacy.util.is_package(name)
    return name == ACCURATE or is_package or (Path(name) / "config.cfg").exists()


def middle_layers(name: str) -> int | None:
    """Return two thirds of a model's layers, where frozen states tell most of syntax.

    A pipeline's own transformer cannot be cut, and gives None.
    """
    described: Any = None if _is_pipeline(name) else _file(name, "config.json")
    counts = (
        map(srsly.read_json(described).get, _SETTINGS["num_hidden_layers"]) if described else ()
    )
    return next((max(2 * count // 3, 1) for count in counts if count), None)


def _file(name: str, file: str) -> Path | None:
    if Path(name).is_dir():
        return Path(name, file) if Path(name, file).exists() else None
    hub = import_extra("huggingface_hub", "trf")
    try:
        return Path(hub.hf_hub_download(name, file))
    except Exception:
        if file == "config.json":
            raise
        return None


def _add_pretrained(nlp: Language, name: str, layers: int | None) -> None:
    if not (path := _file(name, "config.json")):
        raise ModelError(f"{name} has neither a config.json nor spaCy's config.cfg")
    described = srsly.read_json(path)
    kind = described.get("model_type")
    if kind not in _ARCHITECTURES:
        raise ModelError(f"{name} is of the type {kind!r}; the choices are {[*_ARCHITECTURES]}")
    model = {
        setting: described[key]
        for setting, keys in (
            _SETTINGS | _ALBERT_SETTINGS if kind == "albert" else _SETTINGS
        ).items()
        for key in keys
        if described.get(key) is not None
    }
    if layers and layers > model["num_hidden_layers"]:
        raise GramindError(f"{name} has only {model['num_hidden_layers']} layers, not {layers}")
    model["num_hidden_layers"] = layers or model["num_hidden_layers"]
    pieces, padding = _pieces(name)
    # A config.json may be that of another model, whose tokenizer was replaced.
    model["padding_idx"] = (described.get("pad_token_id") or 0) if padding is None else padding
    window = min(_WINDOW, model["max_position_embeddings"] - 2)
    model |= {
        "@architectures": f"{_LIBRARY}.{_ARCHITECTURES[kind]}Transformer.v1",
        "model_max_length": window,
        "piece_encoder": {"@architectures": "spacy_gramind.Pieces.v1"},
        "with_spans": {
            "@architectures": f"{_LIBRARY}.WithStridedSpans.v1",
            "window": window,
            "stride": window * 3 // 4,
            "batch_size": 64,
        },
    }
    component: Any = nlp.add_pipe("curated_transformer", "transformer", config={"model": model})
    component.model.get_ref("piece_encoder").attrs.update(pieces)
    module, weights = torch_module(component), _weights(name)
    if kind == "distilbert":
        for pattern, spelling in _DISTILBERT.items():
            weights = {re.sub(pattern, spelling, key): tensor for key, tensor in weights.items()}
        types = weights["embeddings.word_embeddings.weight"][:2] * 0
        weights["embeddings.token_type_embeddings.weight"] = types
    converter = import_extra("curated_transformers.models.hf_util", "trf")
    weights = converter.convert_pretrained_model_for_encoder(module, weights)
    module.load_state_dict({key: weights[key] for key in module.state_dict()})


def _weights(name: str) -> dict[str, Any]:
    if path := _file(name, "model.safetensors"):
        return import_extra("safetensors.torch", "trf").load_file(path)
    if path := _file(name, "pytorch_model.bin"):
        return import_extra("torch", "trf").load(path, "cpu", weights_only=True)
    raise ModelError(f"{name} has neither a model.safetensors nor a pytorch_model.bin")


def _pieces(name: str) -> tuple[dict[str, Any], int | None]:
    """The attributes of spacy_gramind.Pieces.v1, and the id of the padding."""
    described = _tokenizer(name)
    vocabulary = described["model"]["vocab"]
    if isinstance(vocabulary, list):
        vocabulary = {piece: number for number, (piece, _) in enumerate(vocabulary)}
    ids = vocabulary | {
        token["content"]: token["id"] for token in described.get("added_tokens", ())
    }
    marks = [
        next((ids[candidate] for candidate in names if candidate in ids), None)
        for names in (("[CLS]", "<s>"), ("[SEP]", "</s>"), ("[UNK]", "<unk>"))
    ]
    if None in marks:
        raise ModelError(f"The tokenizer of {name} lacks [CLS], [SEP] and [UNK], or their like")
    described |= {"added_tokens": [], "padding": None, "truncation": None, "post_processor": None}
    skipped = [ids[token] for token in ("[PAD]", "<pad>", "▁", "Ġ") if token in ids]
    attributes = {"tokenizer": json.dumps(described), "marks": marks, "skipped": skipped}
    return attributes, ids.get("[PAD]", ids.get("<pad>"))


def _tokenizer(name: str) -> dict[str, Any]:
    """Return a model's tokenizer.json. Older BERT models have only a list of pieces."""
    if path := _file(name, "tokenizer.json"):
        return json.loads(path.read_text("utf-8"))
    if not (path := _file(name, "vocab.txt")):
        raise ModelError(f"{name} has no tokenizer.json; save its tokenizer in the fast form")
    settings: Any = srsly.read_json(file) if (file := _file(name, "tokenizer_config.json")) else {}
    pieces = path.read_text("utf-8").removesuffix("\n").split("\n")
    return {
        "version": "1.0",
        "normalizer": {
            "type": "BertNormalizer",
            "clean_text": True,
            "handle_chinese_chars": True,
            "strip_accents": settings.get("strip_accents"),
            "lowercase": settings.get("do_lower_case", True),
        },
        "pre_tokenizer": {"type": "BertPreTokenizer"},
        "model": {
            "type": "WordPiece",
            "unk_token": "[UNK]",
            "continuing_subword_prefix": "##",
            "max_input_chars_per_word": 100,
            "vocab": {piece: number for number, piece in enumerate(pieces)},
        },
    }
