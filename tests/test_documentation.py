"""Every command and code block of the README and docs/, and every example, runs."""

import re
import runpy
import shlex
from pathlib import Path

import pytest

import gpuspec as gs
from tests.support.commands import run

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
LONG = ("strong-fields.md", "rydberg.md", "accuracy.md", "scans.md", "spectroscopy.md")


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
            (folder / remark.strip()).write_text(text)
        elif language == "python":
            exec(compile(text, str(page), "exec"), {"__name__": "__main__"})
        else:
            assert language == "sh"
            for line in text.splitlines():
                words = shlex.split(line.replace("python3 bootstrap.py", "gpuspec"))
                if words != ["gpuspec", "test"]:  # which is what runs this
                    result = run(shlex.join(words[1:]))
                    assert words[0] == "gpuspec" and result.exit_code == 0, (line, result.stderr)


@pytest.mark.parametrize("example", sorted(ROOT.glob("examples/*.py")), ids=lambda path: path.name)
def test_example(folder, capsys, example):
    runpy.run_path(str(example), run_name="__main__")
    assert "nan" not in capsys.readouterr().out


def test_links_and_public_names():
    for page in PAGES:
        for link in re.findall(r"\]\(([^)#]+)", page.read_text("utf-8")):
            assert (page.parent / link).exists(), link
    listed = (ROOT / "docs" / "usage.md").read_text("utf-8")
    assert all(f"`{name}`" in listed and getattr(gs, name).__doc__ for name in gs.__all__)
