"""Scans of photoionization spectra and resonances, by atom, method and mu."""
