import pytest

from tests.windows import wine


@pytest.fixture(autouse=True, scope="session")
def _prepared():
    if missing := wine.missing():
        pytest.exit(f"These tests need {', '.join(missing)}. See docs/development.md.", 1)
    wine.prepare()


@pytest.fixture
def folder(tmp_path):
    """Its name has a space, and letters from inside and outside the code page."""
    (tmp_path / "Wälder и лес").mkdir()
    return tmp_path / "Wälder и лес"


@pytest.fixture
def under_wine(folder, tmp_path_factory):
    """Runs the command line in `folder`, with a cache of its own. It must end well, with no warning from Python."""
    variables = {"SPATIALFOREST_CACHE": wine.path(tmp_path_factory.mktemp("кэш"))}

    def run(*words):
        python = wine.PYTHON / "python.exe"
        status, printed = wine.run(python, "-m", "spatialforest", *words, folder=folder, variables=variables)
        assert status == 0, printed
        assert "Warning: " not in "".join(line for line in printed.splitlines() if ".py:" in line), printed
        return printed

    return run
