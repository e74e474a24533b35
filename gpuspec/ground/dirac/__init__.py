"""Dirac-Fock and Dirac-LDA ground states."""
