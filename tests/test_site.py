"""The manual as a site: its references are whole, and its build refuses a faulty page."""

import dataclasses
import html
import re
import subprocess
import sys

import click
import pytest

import gpuspec as gs
from gpuspec.cli.main import main
from gpuspec.declarations.result import Described
from tests.support.manual import ROOT

SAMPLE = r"""# Sample

The field $E_0$ and [a heading](#the-manual).

$$
\sigma = \frac{4\pi\omega}{c}
$$

```toml job.toml
atoms = "He"
```

```sh not-run
srun dask worker
```

[examples/script.py](../examples/script.py)

## The manual

```{toctree}
:glob:

*
```
"""


def build(folder, pages):
    """Sphinx's run on these pages alone, with the manual's settings."""
    (folder / "docs").mkdir(exist_ok=True)
    for name, text in pages.items():
        (folder / "docs" / name).write_text(text, "utf-8")
    options = ["--fail-on-warning", "--quiet", "--conf-dir", ROOT / "docs"]
    command = [sys.executable, "-m", "sphinx", *options, folder / "docs", folder / "site"]
    return subprocess.run(command, capture_output=True, encoding="utf-8")


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("manual")
    (folder / "examples").mkdir()
    (folder / "examples" / "script.py").write_text("answer = 6 * 7\n", "utf-8")
    pages = {"index.md": SAMPLE, "usage.md": "# Usage", "contributing.md": "# The manual"}
    for name in "python.md", "commands.md":
        pages[name] = (ROOT / "docs" / name).read_text("utf-8")
    run = build(folder, pages)
    assert run.returncode == 0, run.stderr
    return {page.stem: page.read_text("utf-8") for page in (folder / "site").glob("*.html")}


def words(markup):
    return " ".join(html.unescape(re.sub(r"<[^>]*>", "", markup)).split())


def test_every_public_name_and_field_has_an_entry(site):
    expected = [f"units.{name}" for name in gs.units.__all__]
    for name in set(gs.__all__) - {"units"}:
        thing = getattr(gs, name)
        assert thing.__doc__, name
        expected.append(name)
        if dataclasses.is_dataclass(thing) and issubclass(thing, Described):
            expected += [f"{name}.{f.name}" for f in dataclasses.fields(thing) if f.name[0] != "_"]
    expected += ["Resonance.width", "Line.oscillator_strength", "Propagation.harmonics"]
    assert [name for name in expected if f'id="gpuspec.{name}"' not in site["python"]] == []


def test_docstrings_keep_every_sign(site):
    shown = words(site["python"])
    for name in gs.__all__:
        assert " ".join(getattr(gs, name).__doc__.replace("`", "").split()) in shown
    assert "<z>. The next two" in shown


def test_every_command_and_option_has_an_entry(site):
    for name, command in main.commands.items():
        _, section = site["commands"].split(f'<section id="gpuspec-{name}">')
        terms = re.findall(r"<dt>(.*?)</dt>", section.partition("</section>")[0])
        listed = set(re.findall(r"-[\w-]+", words(" ".join(terms))))
        for option in command.params:
            if isinstance(option, click.Option) and not option.hidden:
                assert set(option.opts) <= listed, name


def test_equations_captions_and_scripts(site):
    page = site["index"]
    assert "<msub><mi>E</mi><mn>0</mn></msub>" in page and '<math display="block">' in page
    for text in "job.toml atoms =", "Not run by the tests srun", "script.py answer = 6 * 7":
        assert text in words(page).replace("¶", "")


def test_each_fault_of_a_page_is_reported(folder):
    faults = {
        "[gone](gone.md)": "gone",
        "[anchor](index.md#nowhere)": "nowhere",
        "[examples/lost.py](../examples/lost.py)": "lost.py",
        r"$\nonsense$": "nonsense",
    }
    run = build(folder, {"index.md": "\n\n".join(["# Faults", *faults])})
    assert run.returncode != 0
    assert [word for word in faults.values() if word not in run.stderr] == []


def test_loading_from_outside_fails_the_build(folder):
    """Nothing is fetched: the check reads the addresses."""
    outside = {
        "![figure]({})": "https://example.invalid/figure.png",
        '<script src="{}"></script>': "//example.invalid/script.js",
        '<link rel="stylesheet" href="{}">': "../docs/index.md",
        "<style>@font-face {{ src: url({}) }}</style>": "https://example.invalid/font.woff",
    }
    lines = [form.format(address) for form, address in outside.items()]
    link = "[a link](https://example.invalid/paper)"
    run = build(folder, {"index.md": "\n\n".join(["# Outside", link, *lines])})
    assert run.returncode != 0
    assert re.findall(r"loads (\S+),", run.stderr) == list(outside.values())
