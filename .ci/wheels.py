"""Checks that installing fishkit compiles nothing on users' machines. It needs uv and a package index.

pip judges environment markers by the machine that it runs on, so uv finds the versions that each platform would get.
pip must then find a wheel of every one. Further requirements may be given as arguments.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).parent.parent
# uv's name for each platform, pip's, and the oldest and newest Python that the manual allows there.
PLATFORMS = {
    "Windows": ("x86_64-pc-windows-msvc", "win_amd64", ("3.11", "3.13")),
    "Intel Mac": ("x86_64-apple-darwin", "macosx_13_0_x86_64", ("3.11", "3.13")),
    "Apple silicon": ("aarch64-apple-darwin", "macosx_14_0_arm64", ("3.11", "3.13")),
}


def missing_wheels(target: str, tag: str, python: str, further: list[str]) -> str:
    """What went wrong, or nothing."""
    with tempfile.TemporaryDirectory() as folder:
        pins = Path(folder, "pins.txt")
        resolve = [
            "uv",
            "pip",
            "compile",
            ROOT / "pyproject.toml",
            "-",
            "-o",
            pins,
            "--python-platform",
            target,
        ]
        find = [
            "pip",
            "install",
            "--dry-run",
            "--no-deps",
            "--ignore-requires-python",
            "--only-binary=:all:",
            "-r",
            pins,
        ]
        for command in (resolve, [*find, "--target", folder, "--platform", tag]):
            words = [sys.executable, "-m", *command, "--quiet", "--python-version", python]
            done = subprocess.run(words, input="\n".join(further), capture_output=True, text=True)
            if done.returncode:
                return done.stderr
    return ""


if __name__ == "__main__":
    failed = False
    for name, (target, tag, pythons) in PLATFORMS.items():
        for python in pythons:
            problem = missing_wheels(target, tag, python, sys.argv[1:])
            sys.stdout.write(f"{name}, Python {python}: {problem or 'every library has a wheel.'}\n")
            failed |= bool(problem)
    sys.exit(failed)
