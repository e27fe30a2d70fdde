"""A pipeline's transformer, its word pieces, and the bundled parser that reads its states."""

import hashlib
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

import srsly
from spacy.language import Language
from spacy.tokens import Doc
from spacy.util import registry
from thinc.api import Model, Ragged
from thinc.layers.reduce_mean import forward as mean_of_rows

from ..annotation.words import unbroken
from ..errors import import_extra
from .defaults import BUNDLED_TRF

#: Of each of a transformer's tensors, about so many numbers go into its fingerprint.
_SAMPLED = 64
_MOST_PIECES, _CACHED_WORDS = 8, 100_000


def transformers_of(nlp: Language) -> list[str]:
    """The names of the components that put a transformer's states on a Doc."""
    return [name for name in nlp.pipe_names if "doc._.trf_data" in nlp.get_pipe_meta(name).assigns]


def last_transformer(nlp: Language) -> Any:
    """The component whose states stay on a Doc. The pipeline must have one."""
    return nlp.get_pipe(transformers_of(nlp)[-1])


def allow_blank_texts(nlp: Language) -> None:
    """Whitespace has no pieces, and thinc's mean of none has no columns, which a tagger refuses."""
    for name in transformers_of(nlp):
        for listener in getattr(nlp.get_pipe(name), "listeners", ()):
            for layer in [part for part in listener.walk() if part.name == "reduce_mean"]:
                listener.replace_node(layer, Model(layer.name, _mean_of_pieces))


def _mean_of_pieces(model: Model, pieces: Ragged, is_train: bool) -> tuple[Any, Callable]:
    means, backprop = mean_of_rows(model, pieces, is_train)
    width = pieces.data_shape[-1]
    return means if len(pieces.data) else model.ops.alloc2f(len(pieces.lengths), width), backprop


def torch_module(transformer: Any) -> Any:
    """The PyTorch network inside a component, or None if it has none."""
    shims = (shim for layer in transformer.model.walk() for shim in layer.shims)
    return next((shim._model for shim in shims if hasattr(shim._model, "parameters")), None)


def weights_fingerprint(transformer: Any) -> str:
    """Any tuning changes it. A pipeline's name and version would not tell."""
    digest, module = hashlib.sha256(), torch_module(transformer)
    if module:
        for tensor in module.parameters():
            values = tensor.detach().flatten()
            digest.update(
                values[:: max(len(values) // _SAMPLED, 1)].float().cpu().numpy().tobytes()
            )
    return digest.hexdigest()


def trf_meta() -> dict[str, Any]:
    """The parser's `sizes` and `labels`, and the fingerprint of its `transformer`."""
    path = BUNDLED_TRF / "meta.json"  # absent while it is being rebuilt
    return srsly.read_json(path) if path.exists() else {}


def suits_trf(nlp: Language) -> bool:
    if not transformers_of(nlp):
        return False
    return weights_fingerprint(last_transformer(nlp)) == trf_meta().get("transformer")


def trf_network(sizes: dict[str, int]) -> Model:
    """`sizes` has the width of the `states`, and the settings of spacy_gramind.StateContext.v1."""
    import_extra("spacy_curated_transformers", "trf")
    listener = {
        "@architectures": "spacy-curated-transformers.LastTransformerLayerListener.v1",
        "width": sizes["states"],
        "pooling": {"@layers": "reduce_mean.v1"},
    }
    settings = {key: sizes[key] for key in ("width", "depth", "hidden_width")}
    config = {"@architectures": "spacy_gramind.StateContext.v1", "tok2vec": listener, **settings}
    network = registry.resolve({"model": config})["model"]
    network.attrs["sizes"] = sizes
    return network


def Pieces() -> Model[Sequence[Doc], list[Ragged]]:
    """`tokenizer` is the text of a tokenizer.json.

    `marks` has the ids of the first, the last and the unknown piece. A word never gets those in
    `skipped`, which are the padding and a lone space.
    """
    attrs = {"tokenizer": "", "marks": [0, 0, 0], "skipped": []}
    return Model("gramind_pieces", _forward, attrs=attrs)


@lru_cache(maxsize=2)
def _splitter(description: str, unknown: int, skipped: tuple[int, ...]) -> Callable:
    tokenizer = import_extra("tokenizers", "trf").Tokenizer.from_str(description)
    if hasattr(tokenizer, "compile"):  # from version 1 on
        tokenizer = tokenizer.compile()

    @lru_cache(maxsize=_CACHED_WORDS)
    def pieces(word: str) -> list[int]:
        if word.isspace():
            return []
        ids = tokenizer.encode(f" {unbroken(word)}", add_special_tokens=False).ids
        ids = [piece for piece in ids if piece not in skipped] or [unknown]
        return ids[:-1][: _MOST_PIECES - 1] + ids[-1:]

    return pieces


def _forward(model: Model, docs: Sequence[Doc], is_train: bool) -> tuple[list[Ragged], Callable]:
    first, last, unknown = model.attrs["marks"]
    description, skipped = model.attrs["tokenizer"], tuple(model.attrs["skipped"])
    # spaCy initializes a pipeline on a sample before anything is loaded.
    pieces = _splitter(description, unknown, skipped) if description else lambda word: [unknown]
    outputs = []
    for doc in docs:
        words = [[first], *(pieces(token.text) for token in doc), [last]]
        ids, lengths = [piece for word in words for piece in word], list(map(len, words))
        outputs.append(Ragged(model.ops.asarray1i(ids), model.ops.asarray1i(lengths)))  # type: ignore[arg-type]
    return outputs, lambda d_outputs: []
