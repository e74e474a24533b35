"""The version: where it is stated, and that the work of an earlier one goes on."""

import json
import re
import subprocess
import sys
import tarfile
import zipfile
from pathlib import Path

import numpy as np
import pytest

import gpuspec as gs
from tests.support.commands import run

ROOT = Path(__file__).parents[1]
CITATION = (ROOT / "CITATION.cff").read_text("utf-8")


def test_the_citation_and_the_command_state_the_version():
    assert re.findall(r"^version: (.*)", CITATION, re.MULTILINE) == [gs.__version__]
    assert run("--version").stdout.split()[-1] == gs.__version__


@pytest.mark.slow
def test_the_sdist_has_the_citation(folder):
    subprocess.run([sys.executable, "-m", "build", "--sdist", "-o", folder, ROOT], check=True)
    name = f"gpuspec-{gs.__version__}"
    with tarfile.open(f"{name}.tar.gz") as archive:
        assert f"{name}/CITATION.cff" in archive.getnames()


def test_a_scan_that_release_0_1_0_began_resumes(folder):
    pytest.importorskip("zarr")
    with zipfile.ZipFile(ROOT / "tests/formats/version1_variants.zip") as archive:
        archive.extractall()
    heading = json.loads(Path("half.zarr/zarr.json").read_text("utf-8"))["attributes"]
    assert heading["version"] == "0.1.0" != gs.__version__
    job = {"atoms": ["He", "Li"], "methods": ["hf", "rsh"], "mu": [0.5, 1]}
    scan = gs.run_scan(job | {"energies": {"values": [30, 40]}}, "half.zarr")
    assert (scan.pending, scan.computed_chunks, scan.repairs) == (0, 2, ())
    assert np.isfinite(scan.dataset().cross_section).all()
