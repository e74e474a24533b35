"""Atomic photoionization spectra from B-spline linear response.

The names in `__all__` and `gpuspec.units` are public; everything else is private. They are listed
in `__init__.pyi` and load on first use, so that `gpuspec --help` is instant.
"""

import lazy_loader

from gpuspec.version import __version__ as __version__

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
