"""Notice text that is plainly in another language than a model's.

Two signs must agree, so that a learner's mistakes, a list or a few foreign words never count.
"""

import re
import runpy
from functools import cache
from pathlib import Path

import spacy

#: Of a longer text, so many evenly spread parts of this length are looked at.
_PARTS, _PART_CHARS = 10, 300
#: Prose has far more than this share of its language's commonest words, and other prose fewer.
_OWN_SHARE = 0.3
#: Languages share short words and names, so a lead of fewer words than this proves nothing.
_LEAD = 4
_WORD, _LETTER = re.compile(r"[^\W\d_]+"), re.compile(r"[^\W\d_]")
_LATIN, _KANA = re.compile("[a-z\xc0-\u024f\u1e00-\u1eff]"), re.compile("[\u3040-\u30ff]")
_SPACYS_CODES = {"no": "nb"}


@cache
def _common_words(lang: str) -> frozenset[str]:
    """spaCy's list. To import a language's package would take up to a second."""
    file = Path(spacy.__file__).parent / "lang" / _SPACYS_CODES.get(lang, lang) / "stop_words.py"
    return frozenset(runpy.run_path(str(file))["STOP_WORDS"] if file.exists() else ())


def _share(words: list[str], lang: str) -> float:
    return sum(map(_common_words(lang).__contains__, words)) / len(words)


def other_language(text: str, lang: str) -> str | None:
    """The text's language code, if it is plainly not `lang`."""
    step = max(len(text) // _PARTS + 1, _PART_CHARS)
    sample = "".join(
        text[start : start + _PART_CHARS] for start in range(0, len(text), step)
    ).lower()
    words = _WORD.findall(sample)
    if not words or not _common_words(lang) or (lang == "ja" and _KANA.search(sample)):
        return None
    if (fit := _share(words, lang)) >= 1.5 * _OWN_SHARE:
        return None
    import chardet

    guess = chardet.detect(sample.encode("utf-8", "replace"))["language"]
    if guess in (None, "und", lang):
        return None
    theirs, n_letters = _share(words, guess), len(_LETTER.findall(sample))
    is_latin = n_letters <= 2 * max(len(_LATIN.findall(sample)), _LEAD)
    if not is_latin and (_is_latin(lang) or lang == "ja" and guess != "zh"):
        return guess
    lead = round((theirs - fit) * len(words))
    return guess if lead >= _LEAD and theirs >= max(_OWN_SHARE / 2, 1.5 * fit) else None


@cache
def _is_latin(lang: str) -> bool:
    words = _common_words(lang)
    return sum(bool(_LATIN.match(word)) for word in words) > len(words) / 2


def foreign_warning(name: str, found: str, lang: str) -> str:
    return f"{name} seems to be in the language {found!r}, but the model is for {lang!r}"
