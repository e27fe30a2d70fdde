# cython: boundscheck=True
"""A sentence's spans as JSON. They are many and much alike, so their text is put together."""

cdef list SMALL_NUMBERS = list(map(str, range(1000)))


cdef str written(Py_ssize_t number):
    return SMALL_NUMBERS[number] if 0 <= number < len(SMALL_NUMBERS) else str(number)


def spans_as_json(index, extent, parts_of, confidence_of):
    """`parts_of(label, kb_id)` is the text before a span's start and before its confidence."""
    nodes, words = index.within(extent), slice(*extent)
    part = slice(nodes.start, nodes.stop)
    offsets, tokens, texts = index.word_offsets[words], index.tokens[words], index.texts
    cdef list pieces = []
    cdef Py_ssize_t start, end, first = words.start, origin = offsets[0] if offsets else 0
    columns = index.starts[part], index.ends[part], index.labels[part], *index.as_stored(nodes)
    for start, end, label, note, confidence in zip(*columns):
        start, end = start - first, end - first
        opening, closing = parts_of(label, note)
        pieces += (
            ", " if pieces else "", opening, written(start), ', "end": ', written(end),
            ', "start_char": ', written(<Py_ssize_t>offsets[start] - origin), ', "end_char": ',
            written(<Py_ssize_t>offsets[end - 1] - origin + len(texts[tokens[end - 1]])),
            closing, confidence_of(confidence), "}",
        )
    return "".join(pieces)
