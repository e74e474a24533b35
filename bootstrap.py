#!/usr/bin/env python3
"""Run gpuspec from a clone with nothing but Python 3.11 or newer.

    python3 bootstrap.py spectrum Be --from 9 --to 140     any gpuspec command
    python3 bootstrap.py test [pytest arguments]           the tests
    python3 bootstrap.py docs                              the manual, in build/manual

The first call makes a virtual environment in .venv (or GPUSPEC_VENV) and installs into it.
GPUSPEC_EXTRAS adds extras, such as cuda12.
"""

import hashlib
import os
import shutil
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent


def environment(extras: str) -> Path:
    """The environment's Python, with the package and these extras installed."""
    names = ",".join(filter(None, [extras, os.environ.get("GPUSPEC_EXTRAS")]))
    extras = f"[{names}]" if names else ""
    folder = Path(os.environ.get("GPUSPEC_VENV", ROOT / ".venv"))
    python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    stamp = folder / f"gpuspec{extras}.installed"
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()
    if python.exists() and stamp.exists() and stamp.read_text("utf-8") == wanted:
        return python
    print(f"Installing gpuspec{extras} into {folder} ...", file=sys.stderr, flush=True)
    install = [str(python), "-m", "pip", "install", "-q", "--disable-pip-version-check", "-e"]
    try:
        venv.create(folder, with_pip=True, symlinks=os.name != "nt")
        subprocess.run([*install, f".{extras}"], check=True, cwd=ROOT, stdout=sys.stderr)
    except (OSError, subprocess.CalledProcessError) as error:
        sys.exit(f"Installation failed: {error}\nIt needs the network and Python's venv module.")
    stamp.write_text(wanted, "utf-8")
    return python


def build_manual(python: Path, site: Path) -> int:
    """Every page is read afresh, since the references come from the code. A warning fails."""
    shutil.rmtree(site, ignore_errors=True)
    options = ["--fail-on-warning", "--quiet"]
    status = subprocess.call([str(python), "-m", "sphinx", *options, str(ROOT / "docs"), str(site)])
    if status == 0:
        print(f"Open {(site / 'index.html').resolve().as_uri()}")
    return status


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("gpuspec needs Python 3.11 or newer.")
    if arguments[:1] == ["test"]:
        parallel = ["-n", "2", "--dist", "loadfile"]
        command = [str(environment("test")), "-m", "pytest", *parallel, *arguments[1:]]
        return subprocess.call(command, cwd=ROOT)
    if arguments[:1] == ["docs"]:
        if arguments[1:]:
            print("`docs` takes no arguments. It builds into build/manual.", file=sys.stderr)
            return 2
        return build_manual(environment("docs"), ROOT / "build" / "manual")
    return subprocess.call([str(environment("")), "-m", "gpuspec", *arguments])


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
