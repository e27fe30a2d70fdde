"""spaCy's tokenizer, with additions for decomposed accents and for text as people type it."""

import re
import unicodedata
from bisect import bisect_left
from itertools import accumulate

from spacy.language import Language
from spacy.tokenizer import Tokenizer
from spacy.tokens import Doc
from spacy.util import compile_infix_regex, compile_prefix_regex, compile_suffix_regex

from .lexicon import Lexicon, lexicon_of

_SMALL, _LETTER = "a-zß-öø-ÿ", r"[^\W\d_]"
_ENDINGS = """com org net edu gov io html? php pdf docx? xlsx? pptx? txt csv json xml zip jpe?g png
gif mp[34] exe py js md"""
_RAISED = "¹²³⁰⁴-⁹†‡"
_MARKS = r"[?!]{2,}"
_SUFFIXES = (_MARKS, rf"(?<=[.,;:?!])[{_RAISED}]+", rf"(?<=[{_SMALL}]{{2}})-")
_INFIXES = (
    # A Markdown link's brackets, and its address as one token.
    r"(?<=\]\()[^()]+|\](?=\()|(?<=\])\(",
    # Footnotes, as in `May.[4][5]` and `May.4`.
    r"(?<=\w\w)[.,;:?!](?=\[)|(?<=[.,;:?!\]\"”)])\[|(?<=\w)\[(?=\d+$|\d+\])|(?<=\d)\]",
    rf"(?<=[{_SMALL}]{{3}})\.(?=\d\d?$)",
    # A space that is missing after a sentence or a clause.
    rf"(?<=\w\w)[?!]+(?={_LETTER}+(?:['’]\w+)?$)|(?<=[{_SMALL}]{{2}});(?={_LETTER})",
    r"(?<=[\d)\"”])\.(?=[A-Z][a-z]+$|I$)|(?<=\w)[)\"”](?=\.[A-Z])",
)
#: A word that a hyphen breaks at the end of a line.
_BROKEN = re.compile(rf"(?<![\w-])({_LETTER}+[{_SMALL}])[-\xad]\r?\n([{_SMALL}]{{2,}})(?![\w-])")


class ComposingTokenizer(Tokenizer):
    """The rules know `é` as a letter, but not `e` and its accent. The Doc keeps the user's text."""

    def __call__(self, text: str) -> Doc:
        if not isinstance(text, str) or unicodedata.is_normalized("NFC", text):
            return super().__call__(text)
        composed = super().__call__(unicodedata.normalize("NFC", text))
        own, theirs = _decomposed_offsets(text), _decomposed_offsets(composed.text)
        words, spaces, norms = [], [], []
        for token in composed:
            start, end = (bisect_left(own, theirs[i]) for i in (token.idx, token.idx + len(token)))
            if start < end:
                words.append(text[start:end])
                spaces.append(False)
                norms.append(token.norm_)
            spaces[-1] |= bool(token.whitespace_)
        doc = Doc(self.vocab, words, spaces)
        for token, norm in zip(doc, norms, strict=True):
            token.norm_ = norm
        return doc


def _decomposed_offsets(text: str) -> list[int]:
    """Where each character starts in the decomposed text, which all its forms share."""
    return list(accumulate((len(unicodedata.normalize("NFD", c)) for c in text), initial=0))


class TypedTokenizer(ComposingTokenizer):
    """It also makes one token of a word that is broken over two lines."""

    def __call__(self, text: str) -> Doc:
        doc = super().__call__(text)
        if not any(mark in text for mark in ("-\n", "-\r\n", "\xad\n", "\xad\r\n")):
            return doc
        kept = lexicon_of(doc.lang_).hyphenated
        with doc.retokenize() as retokenizer:
            for found in _BROKEN.finditer(text):
                is_broken = found[1].lower() not in kept and found[2] not in ("and", "or")
                if is_broken and (word := doc.char_span(*found.span())):
                    retokenizer.merge(word, {"NORM": (found[1] + found[2]).lower()})
        return doc


def _spacys_arguments(nlp: Language) -> tuple:
    """Those of the language's own Tokenizer, which would take seconds to build for some."""
    own = nlp.Defaults
    return (
        nlp.vocab,
        own.tokenizer_exceptions,
        compile_prefix_regex(own.prefixes).search if own.prefixes else None,
        compile_suffix_regex(own.suffixes).search if own.suffixes else None,
        compile_infix_regex(own.infixes).finditer if own.infixes else None,
        own.token_match,
        own.url_match,
    )


def composing_tokenizer(nlp: Language) -> Tokenizer:
    return ComposingTokenizer(*_spacys_arguments(nlp))


def typed_tokenizer(nlp: Language) -> Tokenizer:
    vocab, rules, prefix, suffix, infix, whole, url = _spacys_arguments(nlp)
    lexicon = lexicon_of(nlp.lang or "xx")
    abbreviations = (f"{own}." for own in (*lexicon.leading, *lexicon.others))
    rules = {own: [{"ORTH": own}] for own in abbreviations} | dict(rules)
    # In `big.my room` a space is missing, though spaCy would see an address.
    stop = rf"\.(?={'|'.join(f'{own}$' for own in lexicon.openers) or '(?!)'})"
    stop_infix = rf"(?<=[{_SMALL}]{{2}}){stop}"
    file_name = rf"[\w.-]+\.(?i:{'|'.join(_ENDINGS.split())})$"
    address = rf"(?![\w'’-]+{stop}|.*\]\()(?:{_pattern(url).removeprefix('(?u)')})"
    suffixes = [*(f"{own}$" for own in _SUFFIXES), _pattern(suffix)]
    infixes = [*_INFIXES, stop_infix, f"{_kept_hyphen(lexicon)}(?:{_pattern(infix)})"]
    return TypedTokenizer(
        vocab,
        rules,
        re.compile(f"^{_MARKS}|{_pattern(prefix)}").search,
        re.compile("|".join(suffixes)).search,
        re.compile("|".join(infixes)).finditer,
        whole,
        re.compile(f"{file_name}|{address}").match,
    )


def _pattern(method: object) -> str:
    """That of a compiled expression's method. Without one, it matches nothing."""
    return method.__self__.pattern if method else "(?!)"  # type: ignore[attr-defined]


def _kept_hyphen(lexicon: Lexicon) -> str:
    """An expression that fails before the hyphen of `e-mail` or `re-read`."""
    after = "|".join(rf"(?<=\b(?i:{own})-)(?<!-{own}-)" for own in lexicon.prefixes)
    return rf"(?!-(?:{after})\w)" if after else ""
