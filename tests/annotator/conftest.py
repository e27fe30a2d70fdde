import subprocess
import sys

import pytest

from benchmarks.annotation import Client

TEXT = "The dog chased a cat. A bird sang in the garden. The cat saw the bird. We left. " * 3


class Server(Client):
    def __init__(self, *arguments, **options):
        command = [sys.executable, "-m", "spacy_gramind", "annotate", *map(str, arguments)]
        self.process = subprocess.Popen(
            [*command, "--no-browser"], stdout=subprocess.PIPE, text=True, **options
        )
        super().__init__(self.process.stdout.readline().strip())

    def kill(self):
        self.process.kill()
        self.process.wait()
        self.process.stdout.close()


@pytest.fixture
def serve(tmp_path):
    """Starts the real command on a text, with its trees in `trees.ptb`."""
    servers = []

    def start(text=TEXT, *flags, **options):
        (source := tmp_path / "text.txt").write_text(text, "utf-8")
        servers.append(Server(source, "-o", tmp_path / "trees.ptb", *flags, **options))
        return servers[-1]

    yield start
    for server in servers:
        server.kill()
