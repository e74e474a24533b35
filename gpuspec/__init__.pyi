from . import units as units
from .cli.display import show_progress as show_progress
from .errors import CalculationError as CalculationError
from .errors import ConvergenceError as ConvergenceError
from .errors import GpuspecError as GpuspecError
from .errors import GpuspecWarning as GpuspecWarning
from .errors import InputError as InputError
from .errors import InstabilityError as InstabilityError
from .errors import UnboundError as UnboundError
from .ground.default_basis import AutoBasis as AutoBasis
from .ground.methods import HF as HF
from .ground.methods import LDA as LDA
from .ground.methods import LRSH as LRSH
from .ground.methods import RSH as RSH
from .ground.solve import ground_state as ground_state
from .ground.state import GroundState as GroundState
from .io.export import export as export
from .plot.figures import figure as figure
from .radial.basis import Basis as Basis
from .response.photoionization import Spectrum as Spectrum
from .response.photoionization import photoionization as photoionization
from .response.polarizability import Polarizability as Polarizability
from .response.polarizability import polarizability as polarizability

__version__: str
