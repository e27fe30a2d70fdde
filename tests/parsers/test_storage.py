import random

import pytest
import srsly
from thinc.api import noop

from spacy_gramind import GramindError
from spacy_gramind.parsers.storage import (
    FORMAT_VERSION,
    parser_from_bytes,
    parser_to_bytes,
    seal,
    unseal,
)

from ..helpers import tags_parser


@pytest.fixture(scope="module")
def data(starter):
    return parser_to_bytes(tags_parser(starter))


def test_round_trip(data):
    assert parser_to_bytes(parser_from_bytes(data, noop())) == data


def test_a_newer_format_asks_for_an_upgrade(data):
    newer = srsly.msgpack_dumps({**srsly.msgpack_loads(data), "format": FORMAT_VERSION + 1})
    with pytest.raises(GramindError, match="Upgrade spacy-gramind"):
        parser_from_bytes(newer, noop())


@pytest.mark.parametrize("seed", range(20))
def test_flipped_bits_and_cut_files_are_noticed(data, seed):
    at = random.Random(seed).randrange(40, len(data))
    for damaged in (data[:at], data[:at] + bytes([data[at] ^ 4]) + data[at + 1 :]):
        with pytest.raises(GramindError, match="damaged"):
            parser_from_bytes(damaged, noop())


@pytest.mark.parametrize(
    "part, key, change",
    [
        ("grammar", "rule_table", lambda rules: rules | {"children": rules["children"] + 99}),
        ("grammar", "rule_table", lambda rules: rules | {"categories": rules["categories"] + 99}),
        ("grammar", "rule_table", lambda rules: rules | {"offsets": rules["offsets"][1:]}),
        ("grammar", "generalisation", lambda alike: [alike[0][1:], alike[1]]),
        ("grammar", "categories", lambda names: names[:2]),
        ("context", "rule_counts", lambda counts: counts * 99),
        ("context", "odds", lambda odds: odds[:, :5]),
        ("labels", "chains", lambda chains: chains[:2]),
    ],
)
def test_a_right_checksum_does_not_excuse_wrong_content(data, part, key, change):
    stored = unseal(data)
    stored[part][key] = change(stored[part][key])
    with pytest.raises(GramindError, match="damaged"):
        parser_from_bytes(seal(stored), noop())
