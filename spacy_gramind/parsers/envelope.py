"""The outside of a stored model: msgpack with a format version and a checksum."""

import zlib
from typing import Any

import srsly

from ..checks import reporting_damage, require
from ..errors import ModelError

FORMAT_VERSION = 3


def seal(payload: dict[str, Any]) -> bytes:
    body = srsly.msgpack_dumps(payload)
    envelope = {"format": FORMAT_VERSION, "crc32": zlib.crc32(body), "body": body}
    return srsly.msgpack_dumps(envelope)


def unseal(data: bytes) -> dict[str, Any]:
    with reporting_damage():
        envelope = srsly.msgpack_loads(data)
        if envelope["format"] > FORMAT_VERSION:
            raise ModelError(
                f"The model has format {envelope['format']}, but this spacy-gramind "
                f"reads formats up to {FORMAT_VERSION}. Upgrade spacy-gramind."
            )
        require(zlib.crc32(envelope["body"]) == envelope["crc32"], "checksum")
        return srsly.msgpack_loads(envelope["body"])
