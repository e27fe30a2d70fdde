import pytest
import spacy

import spacy_gramind

from .helpers import STARTER, ok

#: These start first, so that no worker is left with one of them at the end.
SLOWEST = ("test_docs.py", "test_project.py", "test_adapting.py", "test_loop.py")


def pytest_collection_modifyitems(items):
    ranks = {name: rank for rank, name in enumerate(SLOWEST)}
    items.sort(key=lambda item: ranks.get(item.path.name, len(ranks)))


@pytest.fixture(scope="session")
def starter():
    return spacy_gramind.read_treebank(STARTER / "train.ptb")


@pytest.fixture(scope="session")
def english():
    return spacy_gramind.load()


@pytest.fixture(scope="session")
def sm_name():
    pytest.importorskip("en_core_web_sm", reason="needs `python -m spacy download en_core_web_sm`")
    return "en_core_web_sm"


@pytest.fixture(scope="session")
def sm(sm_name):
    nlp = spacy.load(sm_name)
    nlp.add_pipe("gramind_parser")
    return nlp


def _trained(factory, *options):
    folder = factory.mktemp("model")
    ok("train", STARTER / "train.ptb", "--output", folder, *options)
    return folder


@pytest.fixture(scope="session")
def tags_model(tmp_path_factory):
    """Labelled, with its own tagger."""
    return _trained(tmp_path_factory, "--context", "tags")


@pytest.fixture(scope="session")
def unlabelled_model(tmp_path_factory):
    return _trained(tmp_path_factory, "--context", "tags", "--ignore-labels", "--no-tagger")


@pytest.fixture(scope="session")
def without_arcs():
    return spacy_gramind.load(config={"components": {"gramind_parser": {"set_arcs": False}}})
