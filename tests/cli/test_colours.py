"""Pulses of several colours on the command line. Nothing is propagated here."""

import pytest

import gpuspec as gs
from gpuspec.units import W_cm2, attosecond, eV, fs
from tests.support.commands import answer, refused, run
from tests.support.made_up_pulses import emitting

ONE = "pulse H --photon-energy 30 --intensity 1e13"
TWO = "pulse H --wavelength 800,400 --intensity 1e13"


@pytest.fixture
def asked(folder, monkeypatch):
    """The arguments with which a command calls `propagate`, and what it says on stderr."""
    calls = []

    def propagate(target, **arguments):
        calls.append(arguments)
        return emitting(arguments["pulse"])

    def ask(line):
        result = run(line)
        assert result.exit_code == 0, result.stderr
        return calls[-1] | {"stderr": result.stderr}

    monkeypatch.setattr(gs, "propagate", propagate)
    return ask


@pytest.mark.parametrize(
    "options",
    [
        "--photon-energy 20,40 --intensity 1e14,1e13 --ellipticity 1,-1 --delay 0,-0.5",
        "--photon-energy 20 --intensity 1e14 --ellipticity 1 --delay 0 "
        "--photon-energy 40 --intensity 1e13 --ellipticity -1 --delay -0.5",
        "--photon-energy '20 eV, 0.04keV' --intensity 100TW/cm2,10TW/cm2 --ellipticity 1,-1 "
        "--delay 0,-500as",
    ],
)
def test_lists_and_repeats_give_the_same_colours(asked, options):
    call = asked(f"pulse H {options} --cycles 3 --envelope sin2,gaussian")
    values = [
        (c.photon_energy / eV, c.intensity / W_cm2, c.ellipticity, c.delay / attosecond, c.cycles)
        for c in call["pulse"].colours
    ]
    assert values == [pytest.approx((20, 1e14, 1, 0, 3)), pytest.approx((40, 1e13, -1, -500, 3))]
    assert [colour.envelope for colour in call["pulse"].colours] == ["sin2", "gaussian"]
    assert call["stderr"] == ""


def test_a_delay_alone_makes_a_pump_and_a_probe(asked):
    assert asked(f"{ONE} --delay 0,5")["pulse"].starts == pytest.approx((0, 5 * fs))


@pytest.mark.parametrize(
    "line",
    [
        f"{TWO} --cycles 4,8 --phase 0,1 --ellipticity 0,1",
        "pulse H --wavelength 1030,515 --intensity 1e13",
        "pulse H --photon-energy 15,25 --intensity 1e13,1e12",
        "pulse H --photon-energy 800nm,30eV --intensity 0.0,1e12",
    ],
)
def test_lists_that_are_no_decimals(asked, line):
    call = asked(line)
    assert (len(call["pulse"].colours), call["stderr"]) == (2, "")


def test_typing_the_same_again_makes_no_colour(asked):
    once, twice = asked(ONE), asked(f"{ONE} --photon-energy 30 --intensity 1e13")
    assert len(twice["pulse"].colours) == 1
    assert twice["checkpoint"] == once["checkpoint"]


@pytest.mark.parametrize(
    "line, words",
    [
        (f"{TWO} --cycles 2,3,4", "--wavelength has 2, --cycles has 3"),
        ("pulse H --wavelength 800 --intensity 1,5e14", "Write --intensity 1.5e14"),
        ("pulse H --wavelength 800,400 --intensity 1,5e14", "decimal comma"),
        ("pulse H --photon-energy 0,057Ha --intensity 1e13", "decimal comma"),
        ("pulse H --wavelength 1,030 --intensity 1e13", "decimal comma"),
        ("pulse H --wavelength 800,1.6um --intensity 1e13", "Only some"),
        (f"{ONE} --cycles 2,5", "decimal comma"),
        (f"{ONE} --ellipticity 0,1", "decimal comma"),
        (f"{TWO} --ellipticity 0,5", "decimal comma"),
        (f"{TWO} --phase 1,57", "decimal comma"),
        (f"{TWO} --ellipticity 1.5", "ellipticity must be"),
        (f"{TWO} --delay 0,nan", "delay must be"),
        (f"{TWO} --delay 0,3nm", "Unknown unit"),
        (f"{TWO} --cycles 4,", "not a valid float"),
        ("pulse H --wavelength 800,800 --intensity 1e13", "Colours 1 and 2 are the same"),
        ("pulse H --field e.txt --ellipticity 1", "Leave out --ellipticity"),
        ("pulse H --field e.txt --photon-energy 20,40", "Give one"),
        (f"{ONE} --surface-radius 30", "Leave out --surface-radius"),
        (f"{ONE} --surface-flux --ati", "Leave out --photoelectrons"),
    ],
)
def test_refusals(asked, line, words):
    refused(line, words)


@pytest.mark.parametrize(
    "line, words",
    [
        (f"{ONE} --delay 2", "--delay has no effect"),
        (f"{TWO} --delay 2", "--delay has no effect"),
        ("pulse H --photon-energy 13,6 --intensity 1e13", "One would be --photon-energy 13.6"),
    ],
)
@pytest.mark.filterwarnings("default")
def test_warnings(asked, line, words):
    assert words in asked(line)["stderr"]


def test_the_two_methods_for_photoelectrons(asked):
    assert asked(ONE)["photoelectrons"] is False
    assert asked(f"{ONE} --photoelectrons")["photoelectrons"] is True
    call = asked(f"{ONE} --surface-flux --surface-radius 30 --window-width 0.1")
    assert (call["photoelectrons"], call["surface_radius"]) == ("flux", 30)
    assert call["window_width"] == pytest.approx(0.1 * eV)


def test_each_job_has_its_own_checkpoint(asked):
    changes = "", "--ellipticity 0.5", "--delay 0,1", "--delay 0,2", "--surface-flux"
    lines = [f"{ONE} {change}" for change in (*changes, "--surface-flux --surface-radius 30")]
    assert len({asked(line)["checkpoint"] for line in lines}) == len(lines)


def test_the_colours_are_recorded(asked):
    line = f"{TWO} --ellipticity 1,-1 --delay 0,1.5"
    data = answer(line)
    assert data["photon_energy_eV"] == data["colours"][0]["photon_energy_eV"]
    listed = [(colour["ellipticity"], colour["delay_fs"]) for colour in data["colours"]]
    assert listed == [(1, 0), (-1, pytest.approx(1.5))]
    assert "delay 1.5 fs" in " ".join(run(line).stdout.split())
    assert "colours" not in run(ONE).stdout
