"""Every code block of the README and docs/ runs, or its page says why not."""

import re
import runpy

import numpy as np
import pytest
from scipy.special import gamma

from tests.support.manual import PAGES, ROOT, blocks, check_output, follow, page_blocks

LONG = (
    "accuracy.md",
    "relativity.md",
    "rydberg.md",
    "scans.md",
    "spectroscopy.md",
    "strong-fields.md",
)
WITH_BLOCKS = [page for page in PAGES if page_blocks(page)]


@pytest.mark.filterwarnings("default::gpuspec.errors.GpuspecWarning")
@pytest.mark.parametrize(
    "page",
    [pytest.param(p, id=p.name, marks=[pytest.mark.slow] * (p.name in LONG)) for p in WITH_BLOCKS],
)
def test_page(folder, page):
    follow(page_blocks(page), page.name)


@pytest.mark.parametrize("page", WITH_BLOCKS, ids=lambda page: page.name)
def test_no_block_escapes(page):
    for block in page_blocks(page):
        where = f"{page.name}:{block.line}"
        assert block.language, f"{where} is indented, or names no language"
        if block.remark == "not-run":
            assert re.search(r"not (yet )?(been )?run", block.section), f"{where} gives no reason"
        if block.remark == "diagram":
            assert not re.search(r"^\s*(gpuspec|python3?|pip|import) ", block.text, re.M), where


@pytest.mark.parametrize(
    "markdown",
    [
        "    gpuspec ground He",
        "```\ngpuspec ground He\n```",
        "```console\ngpuspec ground He\n```",
        "```sh\nmake\n```",
        "- In a list:\n\n  ```sh\n  gpuspec ground Xx\n  ```",
        "```text\nfrom nowhere\n```",
        "```python\nprint(1.25)\n```\n```text\n1.35\n```",
    ],
)
def test_a_faulty_page_fails(folder, markdown):
    with pytest.raises(AssertionError):
        follow(blocks(markdown))


def test_output_is_compared_as_it_is_rounded():
    printed = "Ne\n2p   21.5645 eV\n2s   48.4750 eV\n3 rows"
    check_output("...\n2p 21.56 eV\n3 rows", printed)
    for wrong in "2p 21.58 eV", "2p 21.56 Ha", "4 rows", "2s 48.475 eV\nNe":
        with pytest.raises(AssertionError):
            check_output(wrong, printed)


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


def test_the_links_of_the_readme():
    """Those of the other pages are checked as the site is built."""
    links = re.findall(
        r"\]\((?!https?:)([^)#]+)(?:#([^)]+))?", (ROOT / "README.md").read_text("utf-8")
    )
    assert links
    for file, anchor in links:
        assert (ROOT / file).exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", (ROOT / file).read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
