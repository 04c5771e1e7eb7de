import pytest

import cooproute


@pytest.fixture
def read_texts(tmp_path):
    """Options that are bytes, or text of several lines, are the content of files."""

    def read(table, reader=cooproute.read, **options):
        for name, text in {"table": table, **options}.items():
            if isinstance(text, bytes) or "\n" in str(text):
                (tmp_path / name).write_bytes(text if isinstance(text, bytes) else text.encode())
                options[name] = tmp_path / name
        return reader(options.pop("table"), **options)

    return read
