"""The bundled head, which reads the states of en_core_web_trf's transformer."""

import hashlib
from collections.abc import Callable
from typing import Any

import srsly
from spacy.language import Language
from spacy.util import registry
from thinc.api import Model, Ragged
from thinc.layers.reduce_mean import forward as mean_of_rows

from ..errors import import_extra
from .defaults import BUNDLED_HEAD

#: Of each of a transformer's tensors, about so many numbers go into its fingerprint.
_SAMPLED = 64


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
            for layer in (own for own in listener.walk() if own.name == "reduce_mean"):
                layer._func = _mean_of_pieces


def _mean_of_pieces(model: Model, pieces: Ragged, is_train: bool) -> tuple[Any, Callable]:
    means, backprop = mean_of_rows(model, pieces, is_train)
    width = pieces.data.shape[1]
    return means if len(pieces.data) else model.ops.alloc2f(len(pieces.lengths), width), backprop


def torch_module(transformer: Any) -> Any:
    """The PyTorch network inside a component, or None if it has none."""
    shims = (shim for layer in transformer.model.walk() for shim in layer.shims)
    return next((shim._model for shim in shims if hasattr(shim._model, "parameters")), None)


def weights_fingerprint(transformer: Any) -> str:
    """Any tuning changes it. A pipeline's name and version would not tell."""
    digest, module = hashlib.sha256(), torch_module(transformer)
    for tensor in module.parameters() if module else ():
        values = tensor.detach().flatten()
        digest.update(values[:: max(len(values) // _SAMPLED, 1)].float().cpu().numpy().tobytes())
    return digest.hexdigest()


def head_meta() -> dict[str, Any]:
    """The head's `sizes` and `labels`, and the fingerprint of its `transformer`."""
    path = BUNDLED_HEAD / "meta.json"  # absent while the head is being rebuilt
    return srsly.read_json(path) if path.exists() else {}


def suits_head(nlp: Language) -> bool:
    if not transformers_of(nlp):
        return False
    return weights_fingerprint(last_transformer(nlp)) == head_meta().get("transformer")


def head_network(sizes: dict[str, int]) -> Model:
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
    network.attrs["head"] = sizes
    return network
