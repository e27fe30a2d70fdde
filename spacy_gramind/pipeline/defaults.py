"""Names and defaults that the registry and the component share. It imports nothing heavy."""

from pathlib import Path

MODEL_FILE, HEAD_FILE = "model", "arcs"
BUNDLED = Path(__file__).parent.parent / "models" / "en"
BUNDLED_TRF = BUNDLED.with_name("en_trf")
FACTORY, TAGGER = "gramind_parser", "tagger"
DEFAULT_MODEL = {
    "@architectures": "spacy_gramind.LexicalContext.v1",
    "hidden_width": 192,
    "tok2vec": {
        "@architectures": "spacy_gramind.BiLSTM.v1",
        "width": 320,
        "depth": 2,
        "embed_width": 64,
        "embed_rows": 36000,
        "use_tags": True,
    },
}
LEMMATIZER = "gramind_lemmatizer"
WHITESPACE = "gramind_whitespace"
CLASSES = "gramind_classes"
