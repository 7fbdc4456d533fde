"""Puts the tool in the wheel: the one in the folder CREDIBILITY_APP, or else one that the .NET SDK builds now."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

from setuptools import Distribution, find_packages, setup
from setuptools.command.build_py import build_py

try:
    from setuptools.command.bdist_wheel import bdist_wheel
except ImportError:
    from wheel.bdist_wheel import bdist_wheel  # type: ignore[import-untyped,no-redef,unused-ignore]

REPOSITORY = Path(__file__).resolve().parents[3]
TOOL = "credibility.exe" if sys.platform == "win32" else "credibility"


def build_tool() -> Path:
    if shutil.which("dotnet") is None:
        sys.exit("error: dotnet was not found. Install the .NET 10 SDK, or set CREDIBILITY_APP to the folder of a built tool.")
    if sys.platform == "linux" and (shutil.which("gcc") or shutil.which("clang")):
        app = REPOSITORY / "dist" / "app"
        command = ["bash", "run.sh", "build"]
    else:
        app = REPOSITORY / "artifacts" / "wheel-app"
        command = ["dotnet", "publish", "engine/Credibility.Cli", "--configuration", "Release", "--use-current-runtime"]
        command += ["--self-contained", "-p:PublishReadyToRun=true", "-p:RunAnalyzers=false", "--disable-build-servers"]
        command += ["--output", str(app)]
    if subprocess.run(command, cwd=REPOSITORY, check=False).returncode != 0:
        sys.exit("error: the tool could not be built. It needs the .NET 10 SDK; the messages above say more.")
    return app


class BuildWithTool(build_py):  # type: ignore[misc,unused-ignore]
    def run(self) -> None:
        super().run()
        app = Path(os.environ.get("CREDIBILITY_APP") or build_tool())
        if not (app / TOOL).is_file():
            sys.exit(f"error: {app} has no {TOOL}. Set CREDIBILITY_APP to the folder of a built tool, or unset it.")
        copy = Path(self.build_lib, "credibility_batch", "_app")
        shutil.rmtree(copy, ignore_errors=True)
        shutil.copytree(app, copy)
        (copy / TOOL).chmod(0o755)
        (copy / "licences").mkdir(exist_ok=True)
        shutil.copy(REPOSITORY / "THIRD-PARTY-NOTICES.md", copy / "licences")


class PlatformWheel(bdist_wheel):  # type: ignore[misc,unused-ignore]
    """For any Python, and on Linux for any C library as new as the newest that the tool's files ask for."""

    def get_tag(self) -> tuple[str, str, str]:
        platform = super().get_tag()[2]
        app = Path(self.get_finalized_command("build_py").build_lib, "credibility_batch", "_app")
        binaries = [file for file in app.glob("*") if file.name == TOOL or file.suffix == ".so"]
        minors = [int(minor) for file in binaries for minor in re.findall(rb"\0GLIBC_2\.(\d+)", file.read_bytes())]
        if platform.startswith("linux_") and minors:
            platform = platform.replace("linux", f"manylinux_2_{max(minors)}")
        return "py3", "none", platform


class BinaryDistribution(Distribution):  # type: ignore[misc,unused-ignore]
    def has_ext_modules(self) -> bool:
        return True


setup(
    version=ElementTree.parse(REPOSITORY / "Directory.Build.props").findtext(".//Version"),
    package_dir={"": "src"},
    packages=find_packages("src"),
    package_data={"credibility_batch": ["py.typed"]},
    cmdclass={"build_py": BuildWithTool, "bdist_wheel": PlatformWheel},
    distclass=BinaryDistribution,
)
