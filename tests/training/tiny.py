"""A BERT folder as the hub has them, but tiny and with random weights."""

import json

from spacy_gramind.training.configs import shipped

SMALL_HEAD = (
    shipped("transformer")
    .read_text("utf-8")
    .replace("width = 384", "width = 32")
    .replace("depth = 2", "depth = 1")
    .replace("hidden_width = 256", "hidden_width = 32")
    .replace("initial_rate = 0.002", "initial_rate = 0.01")
)


def write_bert(folder, trees, width=32, layers=1):
    import torch
    from safetensors.torch import save_file

    words = sorted({word.lower() for tree in trees for word in tree.words})
    pieces = ["[PAD]", "[UNK]", "[CLS]", "[SEP]", *words]
    sizes = {"word": len(pieces), "position": 64, "token_type": 2}
    torch.manual_seed(0)
    weights = {
        f"embeddings.{name}_embeddings.weight": torch.randn(size, width)
        * (1 if name == "word" else 0.1)
        for name, size in sizes.items()
    }
    layer, attention = (
        "encoder.layer.0.",
        [f"attention.self.{own}" for own in ("query", "key", "value")],
    )
    for name in (*attention, "attention.output.dense", "intermediate.dense", "output.dense"):
        weights |= {
            f"{layer}{name}.weight": torch.randn(width, width) / width,
            f"{layer}{name}.bias": torch.zeros(width),
        }
    for name in ("embeddings.", f"{layer}attention.output.", f"{layer}output."):
        weights |= {
            f"{name}LayerNorm.weight": torch.ones(width),
            f"{name}LayerNorm.bias": torch.zeros(width),
        }
    for name, own in [*weights.items()]:
        weights |= {name.replace(".0.", f".{n}."): own.clone() for n in range(1, layers)}
    config = {
        "model_type": "bert",
        "vocab_size": len(pieces),
        "hidden_size": width,
        "intermediate_size": width,
        "num_attention_heads": 2,
        "num_hidden_layers": layers,
        "max_position_embeddings": sizes["position"],
    }
    folder.mkdir()
    save_file(weights, folder / "model.safetensors")
    (folder / "config.json").write_text(json.dumps(config))
    (folder / "vocab.txt").write_text("\n".join(pieces), "utf-8")
