"""What spaCy would find out about a new word, for less, since most words are just letters.

The `find` functions are methods for a Tokenizer with `mark_rules`: the rules that cut no run of
letters at a chunk's start.
"""

from operator import itemgetter

from spacy.lang import lex_attrs


cdef Py_ssize_t leading_letters(str text) noexcept:
    cdef Py_ssize_t count = 0
    cdef Py_UCS4 char
    for char in text:
        if not ("a" <= char <= "z" or "A" <= char <= "Z"):
            break
        count += 1
    return count


cdef Py_ssize_t passed_over(tokenizer, rule, str chunk) except -1:
    """How many characters at the chunk's start the rule's search may leave out."""
    if rule is None:
        return len(chunk)
    return leading_letters(chunk) if rule in tokenizer.mark_rules else 0


def find_prefix(tokenizer, str string not None):
    search = tokenizer.prefix_search
    found = None if passed_over(tokenizer, search, string) == len(string) else search(string)
    return found.end() - found.start() if found else 0


def find_suffix(tokenizer, str string not None):
    search = tokenizer.suffix_search
    start = passed_over(tokenizer, search, string)
    found = None if start == len(string) else search(string, start) if start else search(string)
    return found.end() - found.start() if found else 0


def find_infix(tokenizer, str string not None):
    search = tokenizer.infix_finditer
    start = passed_over(tokenizer, search, string)
    return [] if start == len(string) else list(search(string, start) if start else search(string))


cdef class Getter:
    """One of spaCy's getters of a lexeme's attribute. It is pickled as that."""

    cdef object plain

    def __cinit__(self, plain):
        self.plain = plain

    def __reduce__(self):
        return itemgetter(0), ((self.plain,),)


cdef class NoLetters(Getter):
    """It is false of all words of letters."""

    def __call__(self, str text not None):
        return False if 0 < leading_letters(text) == len(text) else self.plain(text)


cdef class Shape(Getter):
    def __call__(self, str text not None):
        if not leading_letters(text) == len(text) < 100:
            return self.plain(text)
        cdef char shape[100]
        cdef char mark, last = 0
        cdef int size = 0, run = 0
        cdef Py_UCS4 letter
        for letter in text:
            mark = b"X" if letter <= "Z" else b"x"
            run, last = run + 1 if mark == last else 1, mark
            if run <= 4:
                shape[size] = mark
                size += 1
        return shape[:size].decode("ascii")


cdef dict QUICKER = {
    lex_attrs.lower: str.lower,
    lex_attrs.prefix: itemgetter(0),
    lex_attrs.suffix: itemgetter(slice(-3, None)),
    lex_attrs.word_shape: Shape(lex_attrs.word_shape),
}
for name in "alpha ascii digit lower space title upper".split():
    QUICKER[getattr(lex_attrs, f"is_{name}")] = getattr(str, f"is{name}")
for name in """is_bracket is_currency is_left_punct is_punct is_quote is_right_punct like_email
    like_num like_url""".split():
    QUICKER[getattr(lex_attrs, name)] = NoLetters(getattr(lex_attrs, name))


def hasten_lexemes(vocab):
    """A language's own getters stay, and so do a user's."""
    getters = vocab.lex_attr_getters or {}
    for attribute, getter in getters.items():
        if getattr(getter, "__module__", None) == lex_attrs.__name__:
            getters[attribute] = QUICKER.get(getter, getter)
