"""The direction of imports, and the package as users install it."""

import ast
import os
import shutil
import subprocess
import sys
import venv
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
LAYERS = [
    "backend",
    "radial",
    "ground",
    "response",
    "rydberg",
    "strongfield",
    "io",
    "scan",
    "plot",
    "reproduce",
    "cli",
]


def test_imports_go_one_way():
    for path in ROOT.glob("gpuspec/*/**/*.py"):
        own = LAYERS.index(path.relative_to(ROOT).parts[1])
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            parts = (node.module or "").split(".") if isinstance(node, ast.ImportFrom) else []
            if parts[:1] == ["gpuspec"] and parts[1:] and parts[1] in LAYERS:
                assert LAYERS.index(parts[1]) <= own, f"{path} imports {node.module}"


@pytest.mark.slow
@pytest.mark.parametrize("source", ["wheel", "git"])
def test_a_base_install_outside_the_clone(folder, source):
    if source == "wheel":
        subprocess.run([sys.executable, "-m", "build", "-o", folder, ROOT], check=True)
    venv.create("env", with_pip=True)
    package = next(folder.glob("*.whl")) if source == "wheel" else f"git+{ROOT.as_uri()}"
    subprocess.run(["env/bin/pip", "install", "-q", package], check=True)
    (installed,) = folder.glob("env/lib/*/site-packages/gpuspec")
    # Root may write anywhere, so a file also blocks each place where a cache would go.
    for cache in list(installed.rglob("__pycache__")):
        shutil.rmtree(cache)
        cache.touch()
    subprocess.run(["chmod", "-R", "a-w", installed], check=True)
    home = {"HOME": str(folder) if source == "git" else os.devnull, "PATH": os.environ["PATH"]}

    def gpuspec(line):
        return subprocess.run(
            ["env/bin/gpuspec", *line.split()], env=home, capture_output=True, text=True
        )

    job = gpuspec(
        "spectrum Be --method rsh --mu 1.608 --from 9 --to 140 --points 20000"
        " -o be.csv --plot be.png"
    )
    assert job.returncode == 0 and "Compiling" in job.stderr and (folder / "be.png").exists()
    code = "from gpuspec.backend.cuda.sources import source; assert source('integrals')"
    subprocess.run(["env/bin/python", "-c", code], env=home, check=True)
    (folder / "job.toml").write_text('atoms="He"\nmethods="hf"\nenergies={values=30}')
    assert ".[scan]" in gpuspec("scan job.toml -o out.zarr").stderr
    assert (
        ".[molecules]"
        in gpuspec("pulse H2+ --basis 6-31G --wavelength 800 --intensity 1e13").stderr
    )
    subprocess.run(["chmod", "-R", "u+w", installed], check=True)
