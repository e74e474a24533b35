"""Scans of targets in strong pulses, by intensity, wavelength, phase, delay and so on."""
