import logging
import time
from subprocess import CompletedProcess

import pytest

from cooproute.cli.app import run
from cooproute.cli.launch import Launch


@pytest.fixture
def cli(compiled, capsys, tmp_path, monkeypatch):
    """Run the command in this process, which spares each test the start-up."""
    monkeypatch.chdir(tmp_path)

    def cli(*arguments):
        status = run([str(word) for word in arguments], Launch(time.monotonic()))
        return CompletedProcess(arguments, status, *capsys.readouterr())

    yield cli
    logging.getLogger("cooproute").handlers.clear()
    logging.getLogger("cooproute").setLevel(logging.NOTSET)
