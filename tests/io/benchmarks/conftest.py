import pytest

import cooproute


@pytest.fixture
def load(tmp_path):
    def load(content, **options):
        path = tmp_path / "case.txt"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return cooproute.read(path, **options)

    return load


@pytest.fixture
def judge(tmp_path):
    """Check the text of a solution file, in which a bar ends a line."""

    def judge(problem, text):
        (path := tmp_path / "answer").write_text(text.replace("|", "\n"))
        return cooproute.check(problem, path)

    return judge
