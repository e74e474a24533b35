"""Parameters that only the long run of the tests takes."""

import pytest


def slow(*cases):
    return [
        pytest.param(*(case if isinstance(case, tuple) else [case]), marks=pytest.mark.slow)
        for case in cases
    ]
