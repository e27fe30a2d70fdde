"""The characters that word processors store as letters of a symbol font."""

from string import ascii_letters

_SYMBOL = dict(
    zip(
        ascii_letters + '"$\xa3\xa5\xac\xae\xb3\xb4\xb7\xb8\xb9\xbb\xd6\xd7\xe5',
        "αβχδεφγηιϕκλμνοπθρστυϖωξψζΑΒΧΔΕΦΓΗΙϑΚΛΜΝΟΠΘΡΣΤΥςΩΞΨΖ∀∃≤∞←→≥×•÷≠≈√⋅∑",
        strict=True,
    )
)
#: Ticks, and the symbols that Word types for `:)` and `-->`. The others are mostly bullets.
_WINGDINGS = dict(zip("JKL\xdf\xe0\xe7\xe8\xfb\xfc ", "☺😐☹←→←→✗✓ ", strict=True))


def from_symbol_font(text: str, font: str) -> str:
    """Text in any other font stays as it is.

    >>> from_symbol_font("a\\uf062", "Symbol"), from_symbol_font("ab", "Arial")
    ('αβ', 'ab')
    """
    if not font.startswith(("Symbol", "Wingdings")):
        return text
    codes = [
        chr(ord(letter) & 0xFF) if "\uf000" <= letter <= "\uf0ff" else letter for letter in text
    ]
    if font.startswith("Symbol"):
        return "".join(_SYMBOL.get(code, code) for code in codes)
    return "".join(_WINGDINGS.get(code, "•") for code in codes)
