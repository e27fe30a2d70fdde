"""JSON objects, one a line or in one list."""

import json
import warnings
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import Any

from ..errors import ForeignFile, GramindWarning, InputError
from .document import (
    PLACES,
    Columns,
    Document,
    encodable,
    no_such_column,
    place_of,
    plain_text_column,
)

_SAMPLE_RECORDS = 100


def _decoded(text: str, source: str, line: int | None) -> Any:
    try:
        return json.loads(text, parse_float=str, strict=False)  # an id such as 1.10 stays as it is
    except (ValueError, RecursionError) as error:
        cause = f"this is not JSON ({getattr(error, 'msg', 'too large')})"
        raise InputError(cause, source, line or getattr(error, "lineno", None)) from None


def is_json_object(line: str) -> bool:
    try:
        return line.lstrip().startswith("{") and bool(_decoded(line, "", None))
    except InputError:
        return False


def read_jsonl(lines: Iterable[str], source: str, columns: Columns) -> Iterator[Document]:
    numbered = ((number, line) for number, line in enumerate(lines, 1) if line.strip())
    return _documents(((n, _decoded(line, source, n)) for n, line in numbered), source, columns)


def read_json(text: str, source: str, columns: Columns) -> Iterator[Document]:
    value = _decoded(text, source, None)
    records = value if isinstance(value, list) else [value]
    return _documents(((None, record) for record in records), source, columns)


def _documents(
    records: Iterator[tuple[int | None, Any]], source: str, columns: Columns
) -> Iterator[Document]:
    """A record may lack a field that others have. Without an id, it has its number, from 1."""
    first = list(islice(records, _SAMPLE_RECORDS))
    if not first:
        raise ForeignFile("the file holds no records", source)
    objects = [record for _, record in first if isinstance(record, dict)]
    keys, text_key = (
        list(dict.fromkeys(key for record in objects for key in record)),
        columns.text or "text",
    )
    if objects and place_of(text_key, keys) is None:
        table = [[str(record.get(key) or "") for key in keys] for record in objects]
        if columns.text or (place := plain_text_column(table)) is None:
            raise no_such_column("text", text_key, keys, source)
        text_key = keys[place]
        message = f"{source}: read the field {text_key!r}; --text-column names another"
        warnings.warn(message, GramindWarning, 2)
    if objects and columns.id and place_of(columns.id, keys) is None:
        raise no_such_column("id", columns.id, keys, source)
    lacking = [name for name in columns.kept if place_of(name, keys) is None]
    for name in lacking:
        if objects and name not in PLACES:
            raise no_such_column("keep", name, keys, source)
    has_warned = False
    for number, (line, record) in enumerate(chain(first, records), 1):
        if not isinstance(record, dict):
            raise InputError("a record must be a JSON object", source, line)
        if not has_warned and (has_warned := place_of(text_key, list(record)) is None):
            message = (
                f"{source}: record {number} has no {text_key!r}, so its text is taken as empty"
            )
            warnings.warn(message, GramindWarning, 2)
        text, own_id = _field(record, text_key), _field(record, columns.id or "id")
        if isinstance(text, list | dict) or isinstance(own_id, list | dict):
            raise InputError(
                "a record's text and id must be strings, not lists or objects", source, line
            )
        own_id = str(number) if own_id is None else own_id
        yield Document(
            _as_text(text),
            encodable(own_id) if isinstance(own_id, str) else own_id,
            tuple(
                None if name in lacking else _as_text(_field(record, name)) for name in columns.kept
            ),
        )


def _as_text(value: Any) -> str:
    return encodable("" if value is None else str(value))


def _field(record: dict[str, Any], key: str) -> Any:
    keys = list(record)
    return None if (place := place_of(key, keys)) is None else record[keys[place]]
