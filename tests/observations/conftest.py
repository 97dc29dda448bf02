import socket

import pytest
from wide import wide

from exosoft_core.errors import InputError
from exosoft_core.reading.ingest import read_entries
from exosoft_core.settings.data import DataEntry
from exosoft_core.settings.loading import validate


@pytest.fixture(autouse=True)
def no_network(monkeypatch):
    """Reading never opens a socket. pytest.fail gets past any `except Exception`."""

    def refuse(*arguments, **options):
        pytest.fail("the network was touched")

    monkeypatch.setattr(socket, "getaddrinfo", refuse)
    monkeypatch.setattr(socket.socket, "connect", refuse)


@pytest.fixture(scope="session")
def read(tmp_path_factory):
    """Reads text or bytes from a file whose name tells nothing, with the keys of a data entry."""
    folder = tmp_path_factory.mktemp("tables")

    def read(content, companions=("b",), parallax_mas=None, **keys):
        (folder / "table").write_bytes(content if isinstance(content, bytes) else content.encode())
        entry = validate(DataEntry, {"file": "table", **keys}, "entry")
        return wide(read_entries({"key": entry}, folder, companions, parallax_mas))

    return read


@pytest.fixture(scope="session")
def refusal(read):
    """The message with which the content is refused."""

    def refusal(content, **keys):
        with pytest.raises(InputError) as raised:
            read(content, **keys)
        return str(raised.value)

    return refusal
