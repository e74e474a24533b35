"""What a result makes of its traces and amplitudes, which are made up here."""

import json
from dataclasses import replace

import numpy as np
import pytest

import gpuspec as gs
from gpuspec.io.readers.exported import read_exported
from gpuspec.strongfield.results.photoelectrons import Photoelectrons
from tests.support.made_up_pulses import emitting, p_wave

SHAPE = {"photon_energy": 0.5, "intensity": 1e-2, "cycles": 8}
LINEAR, ELLIPTICAL = gs.Pulse(**SHAPE), gs.Pulse(**SHAPE, ellipticity=0.6)


@pytest.mark.parametrize("form", ["dipole", "velocity", "acceleration"])
@pytest.mark.parametrize("ellipticity, tilt", [(0.3, 0.4), (-0.8, -1.2), (0, 1.0)])
def test_an_ellipse_is_recovered(form, ellipticity, tilt):
    result = emitting(ELLIPTICAL, 2.0, ellipticity, tilt)
    omega, power = result.harmonics(form)
    light, peak = result.polarisation(form), np.abs(omega - 2).argmin()
    assert (light.ellipticity[peak], light.tilt[peak]) == pytest.approx(
        (ellipticity, tilt), abs=1e-4
    )
    assert light.positive + light.negative == pytest.approx(power)
    assert sum(result.harmonics(form, axis=axis)[1] for axis in "zx") == pytest.approx(power)
    major = (2.0**2 * ELLIPTICAL.duration / 4) ** 2
    assert power[peak] == pytest.approx(major * (1 + ellipticity**2), rel=1e-3)


def test_light_that_follows_the_pulse_has_its_ellipticity():
    result = emitting(ELLIPTICAL)
    z, x = (ELLIPTICAL.field(result.times, axis) for axis in "zx")
    light = replace(result, acceleration=z, acceleration_x=x).polarisation()
    assert light.ellipticity[light.positive.argmax()] == pytest.approx(0.6, abs=1e-4)


def test_a_linear_pulse_gives_linear_light():
    result = emitting(LINEAR)
    light = result.polarisation()
    assert not (light.ellipticity.any() or light.tilt.any() or result.harmonics(axis="x")[1].any())


def test_a_sample_after_the_pulse_has_no_weight():
    result = emitting(LINEAR)
    last_only = np.r_[np.zeros(result.times.size - 1), 1.0]
    late = replace(result, times=result.times * 1.002, acceleration=last_only)
    assert late.harmonics()[1].max() < 1e-40


def test_the_cutoff_and_the_range_of_several_colours():
    infrared = gs.Pulse(photon_energy=0.057, intensity=1.5e-2, cycles=4)
    ultraviolet = gs.Pulse(photon_energy=4.0, intensity=1e-4, cycles=20)
    up = infrared.ponderomotive_energy
    for pulse in infrared + ultraviolet, ultraviolet + infrared:
        result = emitting(pulse, samples=8000)
        assert result.cutoff == pytest.approx(0.5 + 3.17 * up, rel=0.01)
        assert result.harmonics()[0][-1] > 4.0 + result.cutoff
    assert emitting(infrared + infrared).cutoff == pytest.approx(0.5 + 3.17 * 4 * up, rel=1e-3)
    apart = infrared + infrared.delayed(1000)
    assert emitting(apart).cutoff == pytest.approx(0.5 + 3.17 * up, rel=1e-3)


def test_a_momentum_map_in_the_whole_plane():
    p_z, p_x, density = p_wave(along_x=0.5).momentum_map(points=40)
    z, x = np.meshgrid(p_z, p_x, indexing="ij")
    k = np.hypot(z, x)
    expected = 3 / (4 * np.pi) * np.exp(-(k**2)) * (z + 0.5 * x) ** 2 / k**3
    shown = (k > 0.3) & (k < 2)
    assert density[shown] == pytest.approx(expected[shown], abs=2e-3)
    assert not density[k > 2.001].any()


def test_a_mirrored_momentum_map_holds_the_yield():
    energies, angles = np.linspace(-0.5, 2, 500), np.linspace(0, np.pi, 91)
    density = np.exp(-(((energies - 0.8) / 0.2) ** 2))
    angular = np.outer(density, 1 + np.cos(angles)) / (4 * np.pi)
    p_z, p_x, values = Photoelectrons(0.01, energies, density, angles, angular).momentum_map(401)
    assert values == pytest.approx(values[:, ::-1])
    rings = np.pi * np.abs(p_x) * values * (p_z[1] - p_z[0]) ** 2
    assert rings.sum() == pytest.approx(0.2 * np.sqrt(np.pi), rel=1e-3)
    assert rings[p_z > 0].sum() == pytest.approx(0.75 * rings.sum(), rel=0.01)


def test_a_momentum_map_needs_angles():
    on_a_line = replace(p_wave(), angles=np.zeros(0), angular=np.zeros((60, 0)))
    with pytest.raises(gs.InputError, match="only atoms"):
        on_a_line.momentum_map()
    with pytest.raises(gs.InputError, match="points must"):
        p_wave().momentum_map(points=10**6)


def test_files_have_the_polarisation_only_of_a_pulse_that_has_one(folder):
    extra = {"ellipticity", "tilt_rad", "positive_helicity_au", "negative_helicity_au"}
    for name in "a.csv", "a.json":
        gs.export(emitting(LINEAR), name)
        assert not extra & read_exported(name).columns.keys()
        gs.export(emitting(ELLIPTICAL), name)
        columns = read_exported(name).columns
        assert extra <= columns.keys()
        peak = columns["acceleration_form_au"].argmax()
        assert columns["ellipticity"][peak] == pytest.approx(0.25, abs=1e-3)
    traces = json.loads((folder / "a.json").read_text("utf-8"))["traces"]
    assert traces["field_x_au"] == pytest.approx(ELLIPTICAL.field(traces["time_au"], "x"))


def test_amplitudes_are_in_archives_and_datasets_but_not_in_json(folder):
    result = emitting(ELLIPTICAL, photoelectrons=p_wave())
    gs.save(result, "a.npz")
    data = gs.to_xarray(gs.load("a.npz"))
    wave = data.sel(photoelectrons_channel="l=1 m=1")
    amplitude = wave.photoelectrons_amplitude_real + 1j * wave.photoelectrons_amplitude_imag
    assert amplitude.values == pytest.approx(result.photoelectrons.amplitudes[:, 1])
    assert data.traces_dipole_x.values == pytest.approx(result.dipole_x)
    gs.export(result, "a.json")
    assert "amplitude" not in (folder / "a.json").read_text("utf-8")


def test_the_figure_shows_the_ellipticity_and_the_momenta():
    figure = gs.figure(emitting(ELLIPTICAL, photoelectrons=p_wave(along_x=1)))
    panels = {axes.get_ylabel(): axes for axes in figure.axes}
    dots = panels["Ellipticity"].lines[-1].get_xydata()
    assert dots[np.abs(dots[:, 0] - 4).argmin()] == pytest.approx([4, 0.25], abs=0.02)
    decades = panels["$p_x$ (a.u.)"].collections[0].get_array()
    assert decades[400, 400] > decades[400, 200] + 2  # the lobes lie along p_x = p_z
    assert "Ellipticity" not in [axes.get_ylabel() for axes in gs.figure(emitting(LINEAR)).axes]
