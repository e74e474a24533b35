"""Every command and code block of the README and docs/, and every example, runs."""

import re
import runpy
import shlex
from pathlib import Path

import numpy as np
import pytest
from scipy.special import gamma

import gpuspec as gs
from tests.support.commands import run

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
LONG = (
    "strong-fields.md",
    "rydberg.md",
    "accuracy.md",
    "scans.md",
    "spectroscopy.md",
    "relativity.md",
)


def blocks(page):
    return re.findall(r"^```(\w*)(.*)\n((?s:.*?))^```", page.read_text("utf-8"), re.MULTILINE)


@pytest.mark.filterwarnings("default::gpuspec.errors.GpuspecWarning")
@pytest.mark.parametrize(
    "page",
    [
        pytest.param(p, id=p.name, marks=[pytest.mark.slow] * (p.name in LONG))
        for p in PAGES
        if blocks(p)
    ],
)
def test_page(folder, page):
    for language, remark, text in blocks(page):
        if remark.strip() == "not-run":
            assert "not been run" in page.read_text("utf-8")
        elif language == "toml":
            (folder / remark.strip()).write_text(text, "utf-8")
        elif language == "python":
            exec(compile(text, str(page), "exec"), {"__name__": "__main__"})
        else:
            assert language == "sh"
            for line in text.splitlines():
                words = shlex.split(line.replace("python3 bootstrap.py", "gpuspec"))
                if words != ["gpuspec", "test"]:  # which is what runs this
                    result = run(shlex.join(words[1:]))
                    assert words[0] == "gpuspec" and result.exit_code == 0, (line, result.stderr)


def example(name):
    return runpy.run_path(str(ROOT / "examples" / name), run_name="__main__")


def test_the_example_of_model_wells():
    found = example("model_wells.py")
    assert found["boxed"].phase_shifts == pytest.approx(found["closed"], abs=1e-6)
    assert found["amplitude"] == pytest.approx(found["first_order"], abs=2e-3)


@pytest.mark.slow
def test_the_example_of_spin_orbit_partners(folder):
    found = example("spin_orbit.py")
    assert found["spectrum"].beta["5s"].min() < 0.5
    assert found["ratio"].max() > 3 and found["ratio"][-1] < 1.5
    assert (folder / "spin_orbit.png").exists()


@pytest.mark.slow
def test_the_example_of_rabbitt(folder):
    """Against the asymptotic phases of Dahlström et al., Chem. Phys. 414, 53 (2013).

    They hold for fast electrons, here from 11 eV on.
    """
    found = example("rabbitt.py")
    omega, energy = found["omega"], found["centres"]

    def phase(photon):
        k, kappa = np.sqrt(2 * energy), np.sqrt(2 * (energy - photon))
        x = 1j * (1 / kappa - 1 / k)
        long_range = 1j * (kappa - k) * (kappa**2 + k**2) / (2 * kappa**2 * k**2) * gamma(1 + x)
        powers = (2 * kappa) ** (1j / kappa) / (2 * k) ** (1j / k) / np.abs(kappa - k) ** x
        return np.angle(powers * (gamma(2 + x) + long_range))

    asymptotic = (phase(-omega) - phase(omega)) / (2 * omega)
    assert found["continuum_continuum"][2:] == pytest.approx(asymptotic[2:], rel=0.1)


def test_the_example_of_three_bases(folder, capsys):
    example("three_bases.py")
    grid, splines, _ = (float(line.split()[-1]) for line in capsys.readouterr().out.splitlines())
    assert grid == pytest.approx(splines, rel=0.05) and (folder / "three_bases.png").exists()


def test_links_and_public_names():
    for page in PAGES:
        for link in re.findall(r"\]\(([^)#]+)", page.read_text("utf-8")):
            assert (page.parent / link).exists(), link
    listed = (ROOT / "docs" / "usage.md").read_text("utf-8")
    assert all(f"`{name}`" in listed and getattr(gs, name).__doc__ for name in gs.__all__)
