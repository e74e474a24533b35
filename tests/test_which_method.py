"""Every command that the manual recommends runs."""

import pytest

from bench.choices import PAGE, commands
from tests.support.commands import run


def test_every_question_has_a_command():
    table = PAGE.read_text("utf-8").split("## ")[0]
    rows = [line for line in table.splitlines() if line.startswith("| ")]
    assert len(commands()) == len(rows) - 1


@pytest.mark.slow
@pytest.mark.filterwarnings("default::gpuspec.errors.GpuspecWarning")
@pytest.mark.parametrize("command", commands())
def test_the_command(folder, command):
    result = run(f"{command} --plot figure.png -o numbers.csv")
    assert result.exit_code == 0, result.stderr
    assert (folder / "figure.png").exists() and (folder / "numbers.csv").exists()
