import pytest

from loads.records import read_record


@pytest.fixture
def read(tmp_path):
    """Read a text as a record, from a file whose extension says nothing."""

    def read(text, **keys):
        path = tmp_path / "record.xyz"
        path.write_bytes(text.encode())
        return read_record(path, **keys)

    return read
