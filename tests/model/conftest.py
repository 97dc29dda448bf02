import pytest

from exosoft_core.model.kernel import compiled


@pytest.fixture(params=compiled.INSTRUCTION_SETS)
def every_instruction_set(request):
    usual = compiled.instruction_set()
    compiled.use_instruction_set(request.param)
    yield
    compiled.use_instruction_set(usual)
