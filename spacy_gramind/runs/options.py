"""What a run over files can be asked for. The command line imports this before spaCy."""

from enum import Enum


class Input(str, Enum):
    """What `gramind parse` reads. All but `text` have one sentence a line."""

    text = "text"
    lines = "lines"
    tokens = "tokens"
    tagged = "tagged"


#: The other commands also take trees, and by default tell the kinds apart themselves.
AnyInput = Enum(  # type: ignore[misc]
    "AnyInput", {name: name for name in ("auto", "trees", *Input.__members__)}, type=str
)


class Format(str, Enum):
    ptb = "ptb"
    brackets = "brackets"
    jsonl = "jsonl"
    spacy = "spacy"
    conllu = "conllu"
    csv = "csv"
    tsv = "tsv"
    xlsx = "xlsx"
