"""The average over a focus, of a scan of pulses or of a list of results."""
