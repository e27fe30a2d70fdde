"""Whether a pattern asks for an empty element or an index, which reading removes by default."""

import re
from collections.abc import Sequence

from .labels import PHRASE, TAG, WORD, Literal, Regex

REFUSAL = (
    "The pattern asks for a trace or an index, and reading has removed those. Keep them with "
    "--traces, or with traces=True in read_treebank."
)
_KINDS = "T U ICH EXP RNR PPA NOT PRO OP pro op exp con arb speaker hearer ? 0"
_TRACES = [f"*{kind}*{index}" for kind in _KINDS.split() for index in ("", "-1")] + ["*-1", "*"]
_EMPTY = [(TAG, "-NONE-"), *((WORD, trace) for trace in _TRACES)]
#: What matches one of these as well is a broad description, and not one of a trace.
_ORDINARY = [(WORD, word) for word in ("the", "Tom", "OUR", "1", ",", "e-mail", "?", "-", "TUNE")]
_ORDINARY += [(TAG, "-LRB-"), (TAG, "NN"), (TAG, "IN"), (PHRASE, "NP")]


def asks_for_empty(choices: Sequence[Literal | Regex]) -> bool:
    for choice in choices:
        if isinstance(choice, Literal):
            if choice.text == "-NONE-" or re.fullmatch(r"\*(?:[^\s*]+\*)?(?:-\d+)?", choice.text):
                return True
        elif "*" in choice.expression.pattern or "NONE" in choice.expression.pattern:
            is_broad = any(choice.matches(*name) for name in _ORDINARY)
            if not is_broad and any(choice.matches(*name) for name in _EMPTY):
                return True
    return False


def asks_for_index(choices: Sequence[Literal | Regex], label: str) -> bool:
    """Whether a description would match a phrase only if its label had an index."""
    for choice in choices:
        if isinstance(choice, Literal):
            if re.fullmatch(rf"{re.escape(label)}[-=]\d+", choice.text):
                return True
        elif any(choice.matches(PHRASE, label + index) for index in ("-1", "=1")) and not any(
            choice.matches(*name) for name in ((PHRASE, label), *_ORDINARY)
        ):
            return True
    return False
