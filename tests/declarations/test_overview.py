"""Results in a notebook, and their repr."""

import xml.etree.ElementTree as ElementTree
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gpuspec as gs
from gpuspec.cli.summary import _is_all_zero
from gpuspec.declarations import wording
from gpuspec.declarations.overview import END_ROWS, MOST_COLUMNS
from gpuspec.declarations.quantity import Output, Quantity
from gpuspec.io.records import record
from gpuspec.units import Mb, W_cm2, eV, fs, nm
from tests.support.results import RESULTS


@cache
def made(kind):
    return RESULTS[kind]()


def page(result):
    """Parsing fails unless the markup is well formed."""
    return ElementTree.fromstring(result._repr_html_())


def tables(result):
    """The facts by name, and the rows of the table from its headings on."""
    facts, *data = (
        [[cell.text or "" for cell in row] for row in table.iter("tr")]
        for table in page(result).iter("table")
    )
    return dict(facts), data[0] if data else []


def words(result):
    return " ".join(page(result).itertext())


@pytest.mark.parametrize("kind", RESULTS)
def test_the_table_has_the_numbers_of_the_terminal(kind):
    result = made(kind)
    content = record(result)
    columns = content.summary or content.table
    columns = [each for each in columns if Output.TERMINAL in each.quantity.outputs]
    _, (headings, first, *others) = tables(result)
    columns[2:] = [each for each in columns[2:] if not _is_all_zero(each)]
    assert headings == [wording.name_with_unit(each.quantity) for each in columns[:MOST_COLUMNS]]
    for shown, row in (first, 0), ([first, *others][-1], -1):
        cells = [wording.text(each.cells([row])[0], each.quantity) for each in columns]
        assert shown == cells[:MOST_COLUMNS]
    assert words(result).startswith(kind)


@pytest.mark.parametrize("kind", RESULTS)
def test_repr_is_one_short_line(kind):
    line = repr(made(kind))
    assert line.startswith(f"<{kind}") and len(line) <= 100 and "\n" not in line


def test_facts_have_their_units():
    state = gs.ground_state("H")
    assert tables(state)[0]["total energy (Ha)"] == "-0.50000000"
    assert repr(state) == "<GroundState, H, HF: total_energy_Ha = -0.50000000; 1 row by shell>"
    molecule = gs.potential_curves("H2+", [2.0])
    assert float(tables(molecule)[0]["total energy (Ha)"]) == pytest.approx(-0.602634, abs=1e-6)


def test_of_a_million_rows_only_the_ends_are_converted(monkeypatch):
    rows = np.arange(1.0, 1_000_001)
    arrays = {"energies": rows * eV, "cross_section": 2 * rows * Mb, "partial": {"1s": rows * Mb}}
    spectrum = replace(made("Spectrum"), beta={}, delay={}, **arrays)
    converted, plain = [], Quantity.plain
    monkeypatch.setattr(Quantity, "plain", lambda *both: converted.append(1) or plain(*both))
    _, (headings, *shown) = tables(spectrum)
    assert len(converted) < 200
    assert headings == ["photon energy (eV)", "cross section (Mb)", "partial 1s (Mb)"]
    assert (shown[0], shown[END_ROWS]) == (["1", "2", "1"], ["⋮"] * 3)
    assert (len(shown), shown[-1]) == (2 * END_ROWS + 1, ["1000000", "2e+06", "1e+06"])
    assert "1,000,000 rows" in words(spectrum) and "1,000,000 rows" in repr(spectrum)


def test_shells_that_stay_closed_leave_their_room_to_the_others():
    neon = gs.photoionization("Ne", [30 * eV], angular=True)
    _, (headings, _) = tables(neon)
    assert headings[2:] == ["partial 2p (Mb)", "beta 2p", "delay 2p (as)"]
    assert "1 row and 11 columns in all." in words(neon)


def test_a_result_without_rows():
    result = replace(made("Resonances"), resonances=())
    assert tables(result)[1] == [] and "No rows." in words(result)
    assert "0 rows" in repr(result)


@given(st.text("<>&\"'/ab;= ", min_size=1).map(lambda text: f"<script>{text}"))
def test_text_stays_text(text):
    line = replace(made("Lines").lines[0], label=text)
    settings = made("Lines").settings | {text: text}
    lines = replace(made("Lines"), lines=(line,), warnings=(text,), settings=settings)
    facts, (_, row) = tables(lines)
    assert facts[text] == row[0] == text and f"Warning: {text}" in words(lines)


def test_warnings_are_shown_and_counted():
    spectrum = replace(made("Spectrum"), warnings=tuple(f"Doubt {i}." for i in range(25)))
    assert "Warning: Doubt 0." in words(spectrum) and "and 15 more" in words(spectrum)
    assert repr(spectrum).endswith("; 25 warnings>")


def test_a_pulse_lists_its_colours():
    red = gs.Pulse(wavelength=800 * nm, intensity=1e14 * W_cm2, cycles=10)
    facts, (headings, row) = tables(red)
    assert float(facts["duration (fs)"]) == pytest.approx(26.685, abs=1e-3)  # 10 λ/c
    assert float(facts["ponderomotive energy (eV)"]) == pytest.approx(5.98, abs=0.01)
    assert dict(zip(headings, row, strict=True))["intensity (W/cm2)"] == "1e+14"
    _, (headings, *rows) = tables(red + red.delayed(2 * fs))
    assert [row[headings.index("delay (fs)")] for row in rows] == ["0", "2"]
    assert "custom" in words(made("Propagation").pulse)


def test_a_focal_average_and_a_scan(folder):
    pytest.importorskip("zarr")
    grid = {"photon_energy": 27, "cycles": 2, "intensity": [1e11, 1e12, 1e13]}
    scan = gs.run_scan({"targets": "H", "pulse": grid}, "a&b.zarr")
    assert tables(scan)[0]["store"].endswith("a&b.zarr")
    assert repr(scan) == "<Scan: done = 3; pending = 0>"
    with pytest.warns(gs.GpuspecWarning):
        focus = gs.focal_average(scan)
    facts, (_, (case, value)) = tables(focus)
    assert (facts["peak intensity (W/cm2)"], case) == ("1e+13", "H")
    assert float(value) == pytest.approx(focus.ionization_yield.item(), rel=1e-5)
    assert focus.warnings[0] in words(focus) and repr(focus).startswith("<FocalAverage")


def test_a_figure_shows_itself():
    assert gs.figure(made("Spectrum"))._repr_png_().startswith(b"\x89PNG")
