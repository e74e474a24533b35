"""Why a command lacks an option that its neighbours have."""

import click

from gpuspec.cli.option_values import HAMILTONIAN
from gpuspec.cli.options import CI

_IN_LS_COUPLING = "its channels are in LS coupling, with no spin-orbit interaction"
_WHERE = "which is for ground, spectrum, polarizability, lines and resonances"
_WHY_NO_RELATIVITY = {
    "tune": "rsh and lrsh have no relativistic form",
    "defects": "it fits series in LS coupling, averaged over J",
    "phases": _IN_LS_COUPLING,
    "scattering": _IN_LS_COUPLING,
    "pprpa": "its pairs of electrons are in LS coupling",
    "pulse": "it propagates Schrödinger's equation, not Dirac's",
    "cis": "its Gaussian orbitals solve Schrödinger's equation, not Dirac's",
}


def why_no_option(error: click.NoSuchOption) -> str | None:
    """The reason and the remedy, if the option chooses the Hamiltonian or belongs to ci."""
    flag, command = error.option_name, error.ctx.command.name if error.ctx else None
    key = flag.removeprefix("--").replace("-", "_")
    if key not in (*HAMILTONIAN, *CI):
        return None
    if command == "scan":
        return f"A scan takes its physics from the job file. Set {key} there, and leave out {flag}."
    if command not in _WHY_NO_RELATIVITY:
        return None
    if key in CI:
        return f"{command} does not have the method ci. Leave out {flag}, {_WHERE}."
    return (
        f"{command} has a point nucleus and no relativity: {_WHY_NO_RELATIVITY[command]}. Leave "
        f"out {flag}, {_WHERE}."
    )
