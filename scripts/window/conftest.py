import pytest
from session import Session


@pytest.fixture(scope="session", params=["opengl", "vulkan"])
def blender(request):
    session = Session(request.param)
    yield session
    session.close()


@pytest.fixture
def window(blender):
    """An empty scene without overlays. After the test, the console must be free of errors."""
    start = len(blender.console)
    blender.new_file()
    yield blender
    blender.settle()
    printed = blender.console[start:]
    assert not any(word in printed for word in ("Traceback", "Error:", "ERROR", "rna_")), printed
