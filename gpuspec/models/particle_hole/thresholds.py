"""Ionization energies that take the place of the orbitals': measured, or from two SCF energies."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from gpuspec import checks
from gpuspec.atoms.atom import Atom, Subshell
from gpuspec.atoms.notation import shell_name
from gpuspec.backend.interface import Backend
from gpuspec.errors import InputError
from gpuspec.ground.methods import KohnSham
from gpuspec.ground.solve import solve
from gpuspec.ground.state import GroundState


def _labels(atom: Atom, name: str) -> list[str]:
    """Those of both spins or of both j, for a shell's name."""
    typed = str(name).strip().lower()
    both = [s.label for s in atom.subshells if typed in (s.shell, shell_name(s.n, s.l))]
    return both or [atom.subshells[atom.index(name)].label]


def measured_thresholds(
    atom: Atom, own: Mapping[str, float], given: Mapping[str, float]
) -> dict[str, float]:
    """In Ha, by label. A shell's value is its lower spin's or j's; the other keeps its distance."""
    thresholds: dict[str, float] = {}
    for name, value in given.items():
        labels = _labels(atom, name)
        energy = checks.positive(f"The threshold of {name}", value)
        lowest = min(own[label] for label in labels)
        for label in labels:
            if label in thresholds:
                raise InputError(f"The threshold of {label} is given twice. Leave one out.")
            thresholds[label] = energy + (own[label] - lowest)
    return thresholds


def _with_subshells(atom: Atom, left: Iterable[Subshell]) -> Atom:
    occupied = tuple(s for s in left if s.occupation > 0)
    return replace(atom, charge=atom.charge + 1, subshells=occupied, doubts=())


def _ion(atom: Atom, hole: Subshell) -> Atom:
    """With one electron fewer in `hole`. The ion of a closed-shell atom has its spin."""
    subshells = atom.subshells
    if atom.relativistic:
        kept = 1 - 1 / atom.occupations[hole.n, hole.l]
        shared = [
            replace(s, occupation=s.occupation * kept) if (s.n, s.l) == (hole.n, hole.l) else s
            for s in subshells
        ]
        return _with_subshells(atom, shared)
    if atom.spherical and not atom.polarised:
        subshells = tuple(
            replace(s, occupation=s.occupation / 2, spin=spin)
            for s in subshells
            for spin in ("up", "down")
        )
        hole = replace(hole, spin="down")
    left = [
        replace(s, occupation=s.occupation - 1) if s.label == hole.label else s for s in subshells
    ]
    return _with_subshells(atom, left)


def _relaxed(state: GroundState, hole: Subshell, backend: Backend) -> float:
    remedy = "Give measured thresholds instead."
    electrons = state.atom.occupations[hole.n, hole.l] if hole.j else hole.occupation
    if electrons < 1:
        raise InputError(f"{hole.label} has no whole electron to take away. {remedy}")
    ion = _ion(state.atom, hole)
    ion_energy = 0.0
    if ion.subshells:
        ion_energy = solve(ion, state.method, state.basis, backend)[0].total_energy
    if ion_energy <= state.total_energy:
        raise InputError(
            f"In {state.method}, {state.atom} lies above the relaxed ion with a hole in "
            f"{hole.label}, so that shell has no relaxed threshold. {remedy}"
        )
    return ion_energy - state.total_energy


def _relaxed_doublets(state: GroundState, backend: Backend) -> dict[str, float]:
    """The ion's two j share the hole, which gives their mean. They keep the orbitals' splitting."""
    thresholds: dict[str, float] = {}
    for shell, electrons in state.atom.occupations.items():
        doublet = [o for o in state.orbitals if (o.n, o.l) == shell]
        mean = sum(o.occupation * o.energy for o in doublet) / electrons
        relaxed = _relaxed(state, doublet[0], backend)
        thresholds |= {o.label: relaxed + mean - o.energy for o in doublet}
    return thresholds


def relaxed_thresholds(state: GroundState, backend: Backend) -> dict[str, float]:
    """E(ion) - E(atom) in Ha by label, with every ion self-consistent in the atom's basis."""
    if isinstance(state.method, KohnSham):
        raise InputError(
            f"{state.method} has no energies of the ions, which relaxed thresholds need. "
            "Give measured thresholds, or use hf, lda, rsh or lrsh."
        )
    if state.atom.relativistic:
        return _relaxed_doublets(state, backend)
    return {s.label: _relaxed(state, s, backend) for s in state.atom.subshells}
