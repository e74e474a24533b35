"""Running the command line in this process."""

import json
import shlex

from click.testing import CliRunner

from gpuspec.cli.main import main


def run(line):
    return CliRunner().invoke(main, shlex.split(line), catch_exceptions=False)


def answer(line):
    """The JSON object of a command that must succeed."""
    result = run(f"{line} --json")
    assert result.exit_code == 0, result.stderr
    return json.loads(result.stdout)


def refused(line, words, status=2):
    result = run(line)
    assert (result.exit_code, result.stdout) == (status, ""), result.stderr
    assert words in " ".join(result.stderr.split())
