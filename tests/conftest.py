import os
from pathlib import Path

import pytest

from gdsearch.runtime import processes


@pytest.fixture(scope="session", autouse=True)
def forking_in_parallel_runs():
    """The thread of pytest-xdist only moves messages. If it counted, each solve would start a new interpreter."""
    other_threads = processes._other_threads
    of_pytest = other_threads()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(processes, "_other_threads", lambda: other_threads() - of_pytest)
        yield


@pytest.fixture(scope="session")
def shared_data():
    """The folder of public benchmark files, which is not part of the project."""
    folder = Path(os.environ.get("GDSEARCH_DATA", Path(__file__).parents[2] / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip("the public benchmark files are absent; set GDSEARCH_DATA to their folder")
    return folder
