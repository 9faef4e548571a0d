#!/usr/bin/env python3
"""Usage: check_console.py RANGEFOLD PAGE...

Runs the commands in the pages' console blocks, in order and in one new folder, and compares what they print
with what the pages show. In a page, `...` stands for any text within a line, or alone for any lines.
"""

import hashlib
import os
import pty
import re
import signal
import subprocess
import sys
import tempfile
import termios
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

CITIES = Path("/usr/share/libtimezonemap/ui/cities15000.txt")
CITIES_SHA256 = "6233309cba335c8ff24eeabd3d8b306482a97cffd0450243d7ddd477fbe3ea58"
SKIPPED = 77


def examples(page: Path) -> Iterator[tuple[str, str]]:
    """Each command, with the output that the page shows for it."""
    for block in re.findall(r"^```console\n(.*?)^```", page.read_text("utf-8"), re.DOTALL | re.MULTILINE):
        yield from re.findall(r"^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", block, re.MULTILINE)


def run(command: str) -> tuple[int, str]:
    """The status, and standard output followed by standard error. Only the first goes to a terminal."""
    screen, terminal = pty.openpty()
    modes = termios.tcgetattr(terminal)
    modes[1] &= ~termios.OPOST
    termios.tcsetattr(terminal, termios.TCSANOW, modes)
    with tempfile.TemporaryFile() as errors:
        is_server = command.startswith("rangefold serve")
        shell = ["bash", "-o", "pipefail", "-c", f"exec {command}" if is_server else command]
        process = subprocess.Popen(shell, stdin=subprocess.DEVNULL, stdout=terminal, stderr=errors)
        os.close(terminal)
        output = b""
        with suppress(OSError):  # That is how a terminal ends.
            while chunk := os.read(screen, 65536):
                output += chunk
                if is_server and b"\n" in output:
                    process.terminate()
        os.close(screen)
        status = process.wait()
        errors.seek(0)
        text = re.sub(r"\x1b\[[0-9;]*m", "", (output + errors.read()).decode())
    return 0 if is_server and status == -signal.SIGTERM else status, re.sub(r" +\n", "\n", text)


def matches(shown: str, printed: str) -> bool:
    lines = (
        r"(?:.*\n)*" if line == "..." else re.escape(line).replace(r"\.\.\.", ".*") + "\n"
        for line in shown.splitlines()
    )
    return re.fullmatch("".join(lines), printed) is not None


def main(rangefold: Path, pages: list[Path]) -> int:
    if not CITIES.exists() or hashlib.sha256(CITIES.read_bytes()).hexdigest() != CITIES_SHA256:
        print(f"The pages show answers for {CITIES} of libtimezonemap-data 0.4.6, which is not installed.")
        return SKIPPED
    failures = 0
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        Path("build").mkdir()
        Path("build/rangefold").symlink_to(rangefold)
        os.environ.update(PATH=f"{folder}/build:{os.environ['PATH']}", TERM="xterm", LC_ALL="C.UTF-8")
        for name in ("NO_COLOR", "COLUMNS"):
            os.environ.pop(name, None)
        for page in pages:
            found = list(examples(page))
            if not found:
                failures += 1
                print(f"{page.name} has no console block")
            for command, shown in found:
                status, printed = run(command)
                if status != 0 or not matches(shown, printed):
                    failures += 1
                    print(
                        f"{page.name}: $ {command}\n{shown}-- but with status {status} it printed:\n{printed}"
                    )
    return 1 if failures else 0


if __name__ == "__main__":
    if not sys.argv[2:]:
        sys.exit(__doc__)
    sys.exit(main(Path(sys.argv[1]).resolve(), [Path(page).resolve() for page in sys.argv[2:]]))
