"""A Doc's sentences, also where it has no boundaries."""

from spacy.tokens import Doc, Span


def sentences_of(doc: Doc) -> list[Span]:
    """A Doc without sentence boundaries is one sentence."""
    if not len(doc):
        return []
    return list(doc.sents) if _has_sentences(doc) else [doc[:]]


def _has_sentences(doc: Doc) -> bool:
    return "sents" in doc.user_hooks or doc.has_annotation("SENT_START")


def sentence_around(span: Span) -> tuple[int, int]:
    if not len(span) or not _has_sentences(span.doc):
        return 0, len(span.doc)
    return span.sent.start, span.sent.end
