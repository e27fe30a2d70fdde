"""spaCy's tokenizer, with additions for decomposed accents and for text as people type it."""

import re
import unicodedata
from bisect import bisect_left
from collections.abc import Callable
from itertools import accumulate
from string import ascii_letters
from typing import Any

from spacy.attrs import ORTH
from spacy.lang.char_classes import ALPHA_LOWER
from spacy.language import Language
from spacy.tokenizer import Tokenizer
from spacy.tokens import Doc
from spacy.util import compile_infix_regex, compile_prefix_regex, compile_suffix_regex
from spacy.vocab import Vocab

from .lexicon import EVERYWHERE, Lexicon, lexicon_of

_SMALL, _LETTER = "a-zß-öø-ÿ", r"[^\W\d_]"
_ENDINGS = """com org net edu gov io html? php pdf docx? xlsx? pptx? txt csv json xml zip jpe?g png
gif mp[34] exe py js md"""
_RAISED = "¹²³⁰⁴-⁹†‡"
_MARKS = r"[?!]{2,}"
_FULL_WIDTH = "，。？！；：、（）"
#: A space that stands on the wrong side of a full stop.
_PREFIXES = (_MARKS, r"\.(?=[A-Z][a-z]+\b(?!\.\w)|I\b)")
#: A bracket that closes one within its word stays there, as in `f(x)` and `4.2(b)`.
_INNER_BRACKET = "|".join(
    f"{closer}(?:" + "|".join(f"(?<={opener}{inside}{{{size}}}.)" for size in range(20)) + ")"
    for opener, inside, closer in ((r"[\w)]\(", "[^()]", r"\)"), (r"\w\[", r"[^][\d]", r"\]"))
)
_SUFFIXES = (_MARKS, rf"(?<=[.,;:?!])[{_RAISED}]+")
_INFIXES = (
    # A Markdown link's brackets, and its address as one token.
    r"(?<=\]\()[^()]+|\](?=\()|(?<=\])\(",
    # Footnotes, as in `May.[4][5]` and `May.4`.
    r"(?<=\w\w)[.,;:?!](?=\[)|(?<=[.,;:?!\]\"”)])\[|(?<=\w)\[(?=\d+$|\d+\])|(?<=\d)\]",
    rf"(?<=[{_SMALL}]{{3}})\.(?=\d\d?$)",
    # A space that is missing after a sentence or a clause.
    rf"(?<=\w\w)[?!]+(?={_LETTER}+(?:['’]\w+)?$)|(?<=[{_SMALL}]{{2}});(?={_LETTER})",
    r"(?<=[\d)\"”])\.(?=[A-Z][a-z]+$|I$)|(?<=\w)[)\"”](?=\.[A-Z])",
    rf"[{_FULL_WIDTH}]|(?<=[{_SMALL}]{{2}})\((?={_LETTER}+$)",
)
#: A word that a hyphen breaks at the end of a line.
_BROKEN = re.compile(rf"(?<![\w-])({_LETTER}+[{_SMALL}])[-\xad]\r?\n([{_SMALL}]{{2,}})(?![\w-])")
#: spaCy's cache holds 10,000 chunks by default, which one long text fills.
_CACHED_CHUNKS, _LONG_TEXT = 50_000, 500
#: The languages whose affixes start at a mark or after a digit.
_CUT_AT_MARKS = ("de", "en", "fr", "nl")
_LONG_CHUNK = 200
_LONG = re.compile(rf"(?<!\S)(\S{{{_LONG_CHUNK + 1},}} ?)")
#: In such a chunk, a run of symbols or an address is one token. The rest is cut after marks.
_WHOLE = re.compile(r"(?:[^\w\s]|_){20,} ?|https?://\S*[\w/=] ?")
_PIECE = re.compile(
    rf"{_WHOLE.pattern}|(?:(?![\W_]{{20}})\S){{1,100}}(?:(?<!\w)|(?!\w)) ?|\S{{1,100}} ?"
)
_NOTHING = "(?!)"
_PLAIN = re.compile(r'[(\["“$]?(\w+(?:[-/.,]\w+)*)[%)\]]?[.,;?!]?["”]?')


class ComposingTokenizer(Tokenizer):
    """The rules know `é` as a letter, but not `e` and its accent. The Doc keeps the user's text."""

    def _in_linear_time(self, text: str) -> Doc:
        """spaCy takes marks off a chunk one at a time, and searches all the rest for each."""
        if len(text) <= _LONG_CHUNK or max(map(len, text.split()), default=0) <= _LONG_CHUNK:
            return super().__call__(text)
        words, spaces, norms = [], [], []
        for number, part in enumerate(_LONG.split(text)):
            for piece in _PIECE.findall(part) if number % 2 else [part]:
                if number % 2 and _WHOLE.fullmatch(piece):
                    doc = Doc(self.vocab, [piece.rstrip(" ")], [piece.endswith(" ")])
                else:
                    doc = super().__call__(piece)
                words += [token.text for token in doc]
                spaces += [bool(token.whitespace_) for token in doc]
                norms += [token.norm_ for token in doc]
        return _doc_of(self.vocab, words, spaces, norms)

    def __call__(self, text: str) -> Doc:
        if not isinstance(text, str):
            return super().__call__(text)
        if unicodedata.is_normalized("NFC", text):
            return self._in_linear_time(text)
        composed = self._in_linear_time(unicodedata.normalize("NFC", text))
        ours, theirs = _decomposed_offsets(text), _decomposed_offsets(composed.text)
        words, spaces, norms = [], [], []
        for token in composed:
            start, end = (bisect_left(ours, theirs[i]) for i in (token.idx, token.idx + len(token)))
            if start < end:
                words.append(text[start:end])
                spaces.append(False)
                norms.append(token.norm_)
            spaces[-1] |= bool(token.whitespace_)
        return _doc_of(self.vocab, words, spaces, norms)


def _doc_of(vocab: Vocab, words: list[str], spaces: list[bool], norms: list[str]) -> Doc:
    doc = Doc(vocab, words, spaces)
    for token, norm in zip(doc, norms, strict=True):
        token.norm_ = norm
    return doc


def _decomposed_offsets(text: str) -> list[int]:
    """Where each character starts in the decomposed text, which all its forms share."""
    return list(accumulate((len(unicodedata.normalize("NFD", c)) for c in text), initial=0))


class TypedTokenizer(ComposingTokenizer):
    """The tokenizer for text as people type it. A word broken over two lines is one token."""

    def __init__(
        self, vocab: Vocab, *arguments: Any, mark_rules: tuple[Callable, ...] = (), **settings: Any
    ) -> None:
        #: The rules that cut no run of letters at a chunk's start. A user's own are not among them.
        self.mark_rules = mark_rules
        super().__init__(vocab, *arguments, **settings)
        self.max_cache_size, self._met = _CACHED_CHUNKS, set[str]()

    def _skipped(self, rule: Any, chunk: str) -> int:
        """Return how many characters at the chunk's start the rule need not search."""
        if rule is None:
            return len(chunk)
        return len(chunk) - len(chunk.lstrip(ascii_letters)) if rule in self.mark_rules else 0

    def find_prefix(self, string: str) -> int:
        is_needless = self._skipped(search := self.prefix_search, string) == len(string)
        found = None if is_needless else search(string)
        return len(found[0]) if found else 0

    def find_suffix(self, string: str) -> int:
        if (start := self._skipped(search := self.suffix_search, string)) == len(string):
            return 0
        found = search(string, start) if start else search(string)
        return len(found[0]) if found else 0

    def find_infix(self, string: str) -> list[Any]:
        if (start := self._skipped(search := self.infix_finditer, string)) == len(string):
            return []
        return list(search(string, start) if start else search(string))

    def _fill_cache(self, text: str) -> None:
        """spaCy caches nothing after a text's first special case, and a line break is one."""
        new, rules = set(text.split()) - self._met, self.rules  # type: ignore[attr-defined]
        self._met |= new
        plain = (form for form in new if form not in rules and _is_plain(form, rules))
        super().__call__(" ".join(sorted(plain, key=lambda form: not form[:-1].isalpha())))

    def __call__(self, text: str) -> Doc:
        has_room = len(self._met) < _CACHED_CHUNKS and not self.vocab.in_memory_zone  # type: ignore[attr-defined]
        if has_room and isinstance(text, str) and len(text) > _LONG_TEXT:
            self._fill_cache(text)
        doc = super().__call__(text)
        if not any(mark in text for mark in ("-\n", "-\r\n", "\xad\n", "\xad\r\n")):
            return doc
        lexicon = lexicon_of(doc.lang_)
        with doc.retokenize() as retokenizer:
            for found in _BROKEN.finditer(text):
                is_real = found[1].lower() in lexicon.hyphenated or found[2] in lexicon.conjunctions
                if not is_real and (word := doc.char_span(*found.span())):
                    retokenizer.merge(word, {"NORM": (found[1] + found[2]).lower()})
        return doc


def _is_plain(chunk: str, rules: dict[str, Any]) -> bool:
    """Whether it most likely holds no special case."""
    found = _PLAIN.fullmatch(chunk) if len(chunk) <= _LONG_CHUNK else None
    return found is not None and found[1] not in rules and f"{found[1]}." not in rules


def _spacys_affixes(nlp: Language) -> list[str]:
    """The language's expressions for prefixes, suffixes and infixes. To compile them takes long."""
    kinds = {"^{}": nlp.Defaults.prefixes, "{}$": nlp.Defaults.suffixes, "{}": nlp.Defaults.infixes}
    return [
        "|".join(form.format(piece) for piece in map(str, pieces) if piece.strip())
        if pieces
        else _NOTHING
        for form, pieces in kinds.items()
    ]


def composing_tokenizer(nlp: Language) -> Tokenizer:
    defaults = nlp.Defaults
    return ComposingTokenizer(
        nlp.vocab,
        defaults.tokenizer_exceptions,
        compile_prefix_regex(defaults.prefixes).search if defaults.prefixes else None,
        compile_suffix_regex(defaults.suffixes).search if defaults.suffixes else None,
        compile_infix_regex(defaults.infixes).finditer if defaults.infixes else None,
        defaults.token_match,
        defaults.url_match,
    )


def typed_tokenizer(nlp: Language) -> Tokenizer:
    (prefix, suffix, infix), whole = _spacys_affixes(nlp), nlp.Defaults.token_match
    lexicon = lexicon_of(nlp.lang or "xx")
    abbreviations = (f"{stem}." for stem in (*lexicon.leading, *lexicon.others, *EVERYWHERE.others))
    rules: dict[str, Any] = {
        form: [{"ORTH": form}] for form in abbreviations
    } | nlp.Defaults.tokenizer_exceptions
    rules |= {
        form.replace("’", "´"): _accented(parts) for form, parts in rules.items() if "’" in form
    }
    for word in lexicon.words:
        for spelling in (word, word.title(), word.upper()):
            rules.pop(f"{spelling}.", None)
    # In `big.my room` a space is missing, though spaCy would see an address.
    stop = rf"\.(?={'|'.join(f'{opener}$' for opener in lexicon.openers) or _NOTHING})"
    stop_infix = rf"(?<=[{_SMALL}]{{2}}){stop}"
    file_name = rf"[\w.-]+\.(?i:{'|'.join(_ENDINGS.split())})$"
    address = (
        rf"(?![\w'’-]+{stop}|.*\]\()(?:{_pattern(nlp.Defaults.url_match).removeprefix('(?u)')})"
    )
    ends = (rf"(?<=[{_SMALL}]{{2}}){ending}" for ending in lexicon.endings)
    spacys = f"(?!{_INNER_BRACKET})(?:{suffix})"
    accented = ["´[sS]"] if "’s" in suffix else []
    suffixes = [*(f"{suffix}$" for suffix in (*_SUFFIXES, *accented, *ends)), spacys]
    kept = "".join(f"(?!{joiner})" for joiner in lexicon.joiners) + _kept_hyphen(lexicon)
    infixes = [*_INFIXES, stop_infix, f"{kept}(?:{infix})"]
    affixes = (
        re.compile(f"^(?:{'|'.join(_PREFIXES)})|{prefix}").search,
        re.compile("|".join(suffixes)).search,
        re.compile("|".join(infixes)).finditer,
    )
    whole = _french_compounds(whole) if nlp.lang == "fr" else whole
    url = re.compile(f"{file_name}|{address}").match
    mark_rules = affixes if nlp.lang in _CUT_AT_MARKS else ()
    return TypedTokenizer(nlp.vocab, rules, *affixes, whole, url, mark_rules=mark_rules)


def _accented(parts: list[dict]) -> list[dict]:
    """A special case with an acute accent for its apostrophe, as in `don´t`."""
    return [part | {ORTH: part[ORTH].replace("’", "´")} for part in parts]


def _french_compounds(whole: object) -> Callable:
    """spaCy's expression lists all of Unicode's letters 458 times, which makes it 1.5 MB."""
    choices = _pattern(whole).removeprefix("(?iu)").replace(ALPHA_LOWER, "a-zß-öø-ɏ")
    return re.compile(f"(?iu)(?=.*[-–—‐‑'’])(?:{choices})").match


def _pattern(method: object) -> str:
    """Return the pattern of a compiled expression's method, or one that matches nothing."""
    return method.__self__.pattern if method else _NOTHING  # type: ignore[attr-defined]


def _kept_hyphen(lexicon: Lexicon) -> str:
    """An expression that fails before the hyphen of `e-mail` or `re-read`."""
    after = "|".join(rf"(?<=\b(?i:{prefix})-)(?<!-{prefix}-)" for prefix in lexicon.prefixes)
    return rf"(?!-(?:{after})\w)" if after else ""
