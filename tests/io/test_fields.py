"""Tables of fields with two components."""

import numpy as np
import pytest

import gpuspec as gs

T = np.linspace(0, 4 * np.pi, 60)
A, B = 0.01 * np.sin(T) * np.sin(T / 4) ** 2, 0.005 * np.cos(T) * np.sin(T / 4) ** 2
ZERO = np.zeros(T.size)
V_PER_NM = 1 / 514.220675


def read(heading, *columns):
    np.savetxt("e.txt", np.column_stack([T, *columns]), header=heading, comments="")
    pulse = gs.read_field("e.txt")
    return np.array([pulse.field(T[:-1], axis) for axis in "zx"])


@pytest.mark.parametrize(
    "heading, columns",
    [
        ("t Ez Ex", (A, B)),
        ("t Ex Ez", (B, A)),
        ("# t Ex Ey", (A, B)),
        ("time E_y E_x", (B, A)),
        ("t Ez(t) Ey(t)", (A, B)),
        ("t field_z field_x", (A, B)),
        ("t Ex Ey Ez", (A, B, ZERO)),
        ("t Ex Ey Ez", (B, ZERO, A)),
        ("t (au)  Ez (V/nm)  Ex (au)", (A / V_PER_NM, B)),
        ("# fields in V/nm\nt Ez Ex", (A / V_PER_NM, B / V_PER_NM)),
        ("t Ez_V/nm Ex_V/nm", (A / V_PER_NM, B / V_PER_NM)),
        ("t Ez Ex\nau V/nm V/nm", (A / V_PER_NM, B / V_PER_NM)),
    ],
)
def test_two_components(folder, heading, columns):
    assert read(heading, *columns) == pytest.approx(np.array([A, B])[:, :-1], abs=1e-9)


@pytest.mark.parametrize(
    "heading, columns",
    [("t E_x", (A,)), ("t Ey", (A,)), ("t Ez Ex", (A, ZERO)), ("t Ex Ey Ez", (ZERO, A, ZERO))],
)
def test_one_component_lies_along_z(folder, heading, columns):
    assert read(heading, *columns) == pytest.approx(np.array([A, ZERO])[:, :-1], abs=1e-12)
    assert gs.read_field("e.txt").linear


def test_a_column_e_is_the_whole_field(folder):
    with pytest.warns(gs.GpuspecWarning, match="only the column 'E' is read"):
        field = read("t E Ex Ey", A, B, B)
    assert field == pytest.approx(np.array([A, ZERO])[:, :-1], abs=1e-12)


@pytest.mark.parametrize(
    "heading, columns, words",
    [
        ("", (A, B), "head one column"),
        ("t E1 E2", (A, B), "head one column"),
        ("t Ex Ex", (A, B), "head one column"),
        ("t E E_x E_y", (A, A, B), "head one column"),
        ("t Ex Ey Ez", (A, B, B), "one plane"),
        ("t Ez(V/nm) Ex", (A, B), "only one component"),
    ],
)
def test_refusals(folder, heading, columns, words):
    with pytest.raises(gs.InputError, match=words):
        read(heading, *columns)
