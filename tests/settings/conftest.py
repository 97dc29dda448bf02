import pytest

from exosoft_core.errors import InputError
from exosoft_core.settings.loading import read_target


@pytest.fixture
def load(tmp_path):
    """Reads a target from YAML. Unless the text has data or a base, it is given one file."""

    def load(text, stem="star"):
        if isinstance(text, str):
            complete = any(key in text for key in ("data:", "extends:"))
            text = (text if complete else f"{text}\ndata: {{rv: rv.csv}}").encode()
        path = tmp_path / "config" / "targets" / f"{stem}.yaml"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(text)
        return read_target(path, tmp_path)

    return load


@pytest.fixture
def refusal(load):
    def refusal(text, stem="star"):
        with pytest.raises(InputError) as raised:
            load(text, stem)
        return str(raised.value)

    return refusal
