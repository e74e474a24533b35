"""Every code block of the README and docs/ runs, or its page says why not."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.manual import PAGES, ROOT, SETS_UP, blocks, check_output, follow, page_blocks

LONG = ("scans.md", "relativity.md", "two-electrons.md", "rydberg.md", "spectroscopy.md")
WITH_BLOCKS = [page for page in PAGES if page_blocks(page)]


@pytest.mark.filterwarnings("default::gpuspec.errors.GpuspecWarning")
@pytest.mark.parametrize(
    "page",
    [pytest.param(p, id=p.name, marks=[pytest.mark.slow] * (p.name in LONG)) for p in WITH_BLOCKS],
)
def test_page(folder, page):
    follow(page_blocks(page), page.name)


def installs(block):
    return block.language == "sh" and any(map(SETS_UP.match, block.text.splitlines()))


@pytest.mark.slow
@pytest.mark.parametrize(
    "page",
    [page for page in WITH_BLOCKS if any(map(installs, page_blocks(page)))],
    ids=lambda page: page.name,
)
def test_page_from_its_installation_on(folder, page):
    """In one real shell: it installs from a clone of the last commit, and works outside it."""
    subprocess.run(["git", "clone", "--quiet", ROOT, "clone"], check=True)
    script, shown = ["set -e", "mkdir own", "cd own"], ""
    for block in page_blocks(page):
        if installs(block):
            script += ["cd ../clone", block.text, "cd ../own"]
        elif block.remark:
            assert block.remark in ("not-run", "diagram")
        elif block.language == "sh":
            script.append(block.text)
        elif block.language == "python":
            script.append(f"python - <<'END'\n{block.text}END")
        else:
            shown += block.text
    python_folder = Path(sys.executable).resolve().parent  # outside any virtual environment
    shell = subprocess.run(
        ["bash", "-c", "\n".join(script)],
        env=os.environ | {"PATH": f"{python_folder}:{os.defpath}"},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
    )
    assert shell.returncode == 0, shell.stdout
    check_output(shown, shell.stdout)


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
