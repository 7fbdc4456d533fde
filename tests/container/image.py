"""Runs the packed image without a container engine."""

import json
import shlex
import subprocess
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

# No proxy and no cloud setting of the caller's reaches the tool.
BARE = {"PATH": "/usr/sbin:/usr/bin:/sbin:/bin"}


@dataclass(frozen=True)
class Mount:
    source: Path
    target: str
    read_only: bool = False


class Image:
    def __init__(self, archive: Path, store: Path) -> None:
        self._buildah = ["buildah", f"--root={store}/root", f"--runroot={store}/run", "--storage-driver=vfs"]
        self._container = self._ask("from", "--quiet", "--pull-never", self._ask("pull", "--quiet", f"oci-archive:{archive}"))
        self.root = Path(self._ask("mount", self._container))
        config = json.loads(self._ask("inspect", self._container))["OCIv1"]["config"]
        self.entry_point: list[str] = config["Entrypoint"]
        self.user: str = config["User"]
        self._environment: list[str] = config["Env"]

    def _ask(self, *arguments: str) -> str:
        return subprocess.check_output([*self._buildah, *arguments], env=BARE, text=True, timeout=120).strip()

    def run(self, data: Path, arguments: Sequence[str], options: Sequence[str] = ()) -> subprocess.CompletedProcess[str]:
        """Runs the entry point by buildah, as the image's user, with a folder as /data."""
        command = [*self._buildah, "run", "--isolation=chroot", f"--volume={data}:/data", *options, self._container, "--"]
        command += [*self.entry_point, *arguments]
        return subprocess.run(command, env=BARE, capture_output=True, text=True, timeout=120, check=False)

    def start_as_pod(self, arguments: Sequence[str], mounts: Sequence[Mount], user: str) -> subprocess.Popen[str]:
        """Starts the entry point as process 1 on a read-only root, which buildah cannot do. Its parent is returned."""
        root = str(self.root)
        steps = [["mount", "--bind", root, root]]
        for mount in [Mount(Path("/dev/null"), "/dev/null"), Mount(Path("/dev/urandom"), "/dev/urandom"), *mounts]:
            target = self.root / mount.target.lstrip("/")
            target.parent.mkdir(exist_ok=True)
            if mount.source.is_dir():
                target.mkdir(exist_ok=True)
            else:
                target.touch()
            steps.append(["mount", "--bind", "-o", "ro" if mount.read_only else "rw", str(mount.source), str(target)])
        (self.root / "proc").mkdir(exist_ok=True)
        steps.append(["mount", "-t", "proc", "proc", f"{root}/proc"])
        steps.append(["mount", "-o", "remount,bind,ro", root])
        enter = ["/usr/sbin/chroot", f"--userspec={user}", root, *self.entry_point, *arguments]
        steps.append(["exec", "env", "-i", *self._environment, *enter])
        script = " && ".join(shlex.join(step) for step in steps)
        command = ["unshare", "--mount", "--pid", "--kill-child", "sh", "-c", script]
        pipe = subprocess.PIPE
        return subprocess.Popen(command, env=BARE, stdin=pipe, stdout=pipe, stderr=pipe, text=True)


def variables(values: Mapping[str, str]) -> list[str]:
    return [f"--env={name}={value}" for name, value in values.items()]
