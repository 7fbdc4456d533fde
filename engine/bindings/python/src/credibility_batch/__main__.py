"""The `credibility` command."""

import os
import signal
import subprocess
import sys

from ._tool import packaged_tool


def main() -> None:
    words = [str(packaged_tool()), *sys.argv[1:]]
    if not packaged_tool().is_file():
        sys.exit(f"error: {words[0]} is missing. Install the package from its wheel.")
    if sys.platform == "win32":
        # The tool hears Ctrl-C itself, and its exit code is wanted.
        signal.signal(signal.SIGINT, lambda *_: None)
        sys.exit(subprocess.call(words))
    os.execv(words[0], words)


if __name__ == "__main__":
    main()
