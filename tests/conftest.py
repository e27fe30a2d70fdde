import os
import sys
from contextlib import suppress
from pathlib import Path

import pytest
import spacy

import spacy_gramind

from .helpers import STARTER, ok

#: These start first, so that no worker is left with one of them at the end.
SLOWEST = ("test_docs.py", "test_project.py", "test_adapting.py", "test_loop.py")


def pytest_collection_modifyitems(items):
    ranks = {name: rank for rank, name in enumerate(SLOWEST)}
    items.sort(key=lambda item: ranks.get(item.path.name, len(ranks)))


@pytest.fixture(autouse=sys.platform == "win32")
def symbolic_links(monkeypatch):
    """Wine makes none, and Windows only for a user with the right to."""

    def link(path, target, target_is_directory=False):
        with suppress(OSError):
            os.symlink(target, path, target_is_directory)  # noqa: PTH211
        if not path.is_symlink() and not path.name.endswith("current"):  # that one is pytest's
            pytest.skip("this system makes no symbolic links")

    monkeypatch.setattr(Path, "symlink_to", link)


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
