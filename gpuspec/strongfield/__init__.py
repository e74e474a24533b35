"""One electron, or a CIS state, in a strong laser pulse."""
