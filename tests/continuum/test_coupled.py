"""Eigenchannels at the edge of the box, and their way to infinity."""

from dataclasses import replace

import mpmath
import numpy as np
import pytest

import gpuspec as gs
from gpuspec import units
from gpuspec.continuum.channels import Channel, ChannelTable, Eigenchannels, Hole
from gpuspec.continuum.coupled import coupled_channels
from gpuspec.continuum.far_field import FarField
from gpuspec.models.interface import Request
from gpuspec.models.selection import open_model
from gpuspec.observables.cross_sections import cross_sections
from gpuspec.observables.resonances import find_resonances
from gpuspec.solvers.problem import Matrices
from gpuspec.solvers.sternheimer import Sternheimer
from gpuspec.units import eV

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
S, P = Hole("2s", "2s", 0.5), Hole("2p", "2p", 0.5)
CHANNELS = Channel(S, 1), Channel(P, 0), Channel(P, 2)


def test_the_dipole_of_hydrogens_second_shell_gives_seatons_eigenvalues():
    radius, dipole = 40.0, np.zeros((3, 3))
    dipole[0, 1:] = dipole[1:, 0] = np.sqrt(3), -np.sqrt(6)
    table, mixing = coupled_channels(CHANNELS, {1: dipole / radius**2}, 0.0, radius)
    assert table.centrifugal == pytest.approx([3 - np.sqrt(45), 2, 3 + np.sqrt(45)])
    assert mixing.T @ mixing == pytest.approx(np.eye(3))


def whittaker_phase(centrifugal, charge, radius, energy):
    k = np.sqrt(2 * energy)
    wave = mpmath.whitw(1j * charge / k, mpmath.sqrt(centrifugal + 0.25), -2j * k * radius)
    return complex(wave / abs(wave))


@pytest.mark.parametrize("backend", ["cpu", "cuda"])
@pytest.mark.parametrize("charge", [0.0, 1.0, 3.0])
def test_the_phases_are_those_of_whittakers_functions(request, backend, charge):
    backend = request.getfixturevalue(backend)
    centrifugal, radius = np.array([-3.7, 2.0, 9.7]), 40.0
    eigen = Eigenchannels(centrifugal, np.eye(3))
    table = ChannelTable(CHANNELS, charge, radius, eigenchannels=eigen)
    energies = np.geomspace(2e-5, 1.5, 7)
    ones = backend.xp.asarray(np.ones((3, energies.size), complex))
    omega = backend.xp.asarray(0.5 + energies)
    found = FarField(backend, table, 2.0).amplitudes(omega, ones, 1j * ones)
    waves = np.array(
        [[whittaker_phase(c, charge, radius, e) for e in energies] for c in (0, *centrifugal)]
    )
    assert backend.to_host(found) == pytest.approx(waves[0] / waves[1:], abs=1e-4)


def spectrum(atom, energies, rmax, backend="cpu"):
    basis, energies = gs.AutoBasis(rmax=rmax), np.array(energies) * eV
    options = {"method": gs.CI(), "basis": basis, "angular": True, "backend": backend}
    return gs.photoionization(atom, energies, **options)


@pytest.mark.parametrize(
    ("atom", "energies", "boxes"),
    [
        ("He", [65.6, 66.5, 68, 70], (30, 60)),
        pytest.param("H-", [11.1, 11.3, 11.5], (55, 110), marks=pytest.mark.slow),
        pytest.param("Be", [13.5, 14, 16], (30, 60), marks=pytest.mark.slow),
    ],
)
def test_what_reaches_infinity_does_not_depend_on_the_box(atom, energies, boxes):
    small, large = (spectrum(atom, energies, rmax) for rmax in boxes)
    for shell in "2s", "2p":
        assert small.partial[shell] == pytest.approx(large.partial[shell], rel=5e-3)
        assert small.beta[shell] == pytest.approx(large.beta[shell], abs=2e-3)
        assert small.delay[shell] == pytest.approx(large.delay[shell], rel=0.05, abs=1)
    absorbed = 4 * np.pi / units.c * small.energies * small.polarizability.imag
    assert sum(small.partial.values()) == pytest.approx(absorbed, rel=1e-8)
    assert small.beta["2s"] == pytest.approx(2)
    # Near the threshold β comes close to its least value, -1.
    assert -1 < small.beta["2p"][0] < -0.8


@pytest.mark.slow
@pytest.mark.parametrize(("atom", "energies", "rmax"), [("He", [66, 70], 30), ("H-", [11, 12], 55)])
def test_both_backends_carry_the_waves_alike(cpu, cuda, atom, energies, rmax):
    energies = np.array(energies) * eV
    model = open_model(atom, gs.CI(), gs.AutoBasis(rmax=rmax), cpu).resolving(energies.max())
    equations = Sternheimer(model.problem(Request()), highest=energies.max())
    host = cross_sections(equations, energies, angular=True)
    device = cross_sections(equations.moved_to(cuda), energies, angular=True)
    for shell in "1s", "2s", "2p":
        assert device["partial"][shell] == pytest.approx(host["partial"][shell], rel=1e-7)
        assert device["beta"][shell] == pytest.approx(host["beta"][shell], abs=1e-7)
        assert device["delay"][shell] == pytest.approx(host["delay"][shell], rel=1e-3)


@pytest.mark.slow
def test_both_backends_find_the_same_resonances(cpu, cuda):
    low, high = 59 * eV, 64 * eV
    model = open_model("He", gs.CI(), gs.AutoBasis(rmax=30), cpu).resolving(high)
    problem = model.problem(Request())
    matrix = cuda.xp.asarray(problem.matrices.plus)
    moved = replace(problem, backend=cuda, operator=Matrices(matrix, matrix))
    host, device = (find_resonances(one, low, high, 3, {})[0] for one in (problem, moved))
    assert [line.label for line in device] == [line.label for line in host] != []
    assert [line.width for line in device] == pytest.approx([line.width for line in host], rel=1e-5)
