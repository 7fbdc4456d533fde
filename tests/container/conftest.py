import shutil
import subprocess
from pathlib import Path

import pytest
from books import HACHEMEISTER, REPOSITORY
from image import Image


@pytest.fixture(scope="session")
def image(tmp_path_factory: pytest.TempPathFactory) -> Image:
    (archive,) = (REPOSITORY / "dist/packages").glob("credibility-*-image-*.tar")
    return Image(archive, tmp_path_factory.mktemp("store"))


@pytest.fixture
def data(tmp_path: Path) -> Path:
    """A folder with Hachemeister's book, in which any user may write."""
    folder = tmp_path / "data"
    folder.mkdir()
    folder.chmod(0o777)
    shutil.copy(HACHEMEISTER, folder)
    (folder / HACHEMEISTER.name).chmod(0o644)
    return folder


@pytest.fixture(scope="session")
def namespaces() -> None:
    if subprocess.run(["unshare", "--mount", "--pid", "--fork", "true"], check=False).returncode != 0:
        pytest.skip("a pod's namespaces need CAP_SYS_ADMIN")
