"""The methods. A mean field also names its linear response: HF gives TDHF, and so on."""

from collections.abc import Callable
from dataclasses import asdict, dataclass
from typing import ClassVar

from gpuspec import checks
from gpuspec.backend.arrays import Floats
from gpuspec.errors import InputError
from gpuspec.settings import Settings

MAX_MU = 1e6


@dataclass(frozen=True)
class Method:
    """Base class of the methods."""

    name: ClassVar[str]
    _response_prefix: ClassVar[str] = "TD"
    """What turns its name into that of its spectra."""

    def parameters(self) -> Settings:
        """What a record must say besides the name."""
        return asdict(self)

    def __str__(self) -> str:
        return self.name.upper()


@dataclass(frozen=True)
class LDA(Method):
    """The local-density approximation, with "pw92" or "vwn" (VWN5) correlation."""

    correlation: str = "pw92"
    name = "lda"

    def __post_init__(self) -> None:
        chosen = checks.choice("correlation", self.correlation, ("pw92", "vwn", "vwn5"))
        object.__setattr__(self, "correlation", chosen.removesuffix("5"))

    def __str__(self) -> str:
        return f"LDA ({self.correlation.upper()})"


@dataclass(frozen=True)
class HF(Method):
    """Hartree-Fock. Its response is TDHF, also called RPAE."""

    name = "hf"


@dataclass(frozen=True)
class RangeSeparated(Method):
    """Base class of the methods with a range parameter."""

    mu: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "mu", checks.number("mu", self.mu, 0, MAX_MU))

    def __str__(self) -> str:
        return f"{self.name.upper()} (mu = {self.mu:g})"


@dataclass(frozen=True)
class RSH(RangeSeparated):
    """Long-range HF exchange with short-range LDA. `mu` is in 1/bohr; 0 is LDA, large is HF."""

    name = "rsh"


@dataclass(frozen=True)
class LRSH(RangeSeparated):
    """RSH with the local range μ(r) = mu |∇n|/(2n) of the HF density n. `mu` has no unit."""

    name = "lrsh"


@dataclass(frozen=True)
class RSHEXX(RangeSeparated):
    """RSH with the long-range exchange as a local potential, for one or two electrons in 1s.

    `mu` is in 1/bohr. The occupied orbital and the full response are those of RSH; the bare
    spectrum is not.
    """

    name = "rsh-exx"


POTENTIALS = ("lda", "oep", "exact")
KERNELS = ("none", "hartree", "aldax", "alda", "exx", "hybrid")


@dataclass(frozen=True)
class KohnSham(Method):
    """TDDFT with the potential and the kernel chosen separately.

    `potential` is "lda", "oep" (exact exchange), "exact" (two electrons), a `Potential`, or a
    function v(r) in Ha, of radii in bohr, that includes the nucleus. `kernel` is "none", "hartree",
    "aldax", "alda" or, for two electrons, "exx" or "hybrid".
    """

    potential: str | Callable[[Floats], Floats] = "oep"
    kernel: str = "alda"
    name = "ks"

    def __post_init__(self) -> None:
        object.__setattr__(self, "kernel", checks.choice("kernel", self.kernel, KERNELS))
        if not callable(self.potential):
            chosen = checks.choice("potential", self.potential, POTENTIALS)
            object.__setattr__(self, "potential", chosen)

    def parameters(self) -> Settings:
        if isinstance(self.potential, str):
            name = self.potential
        else:
            name = getattr(self.potential, "name", "function")
        return {"potential": name, "kernel": self.kernel}

    def __str__(self) -> str:
        return "KS ({potential} potential, {kernel} kernel)".format(**self.parameters())


MOST_EXTRA = 3


@dataclass(frozen=True)
class CI(Method):
    """Configuration interaction of two electrons, alone or outside a frozen HF core.

    `initial_term` is "1S" or "3S", for a configuration such as 1s2s that has both. With
    `core_polarisation` the core's dipole responds to the two electrons. Each step of `extra`, up to
    3, adds a partial wave, two pseudostates for each, a shell of the ion's states, and splines.
    """

    initial_term: str | None = None
    core_polarisation: bool = False
    extra: int = 0
    name = "ci"
    _response_prefix = ""

    def __post_init__(self) -> None:
        if self.initial_term is not None:
            term = checks.choice("initial_term", self.initial_term, ("1S", "3S"))
            object.__setattr__(self, "initial_term", term)
        if self.core_polarisation not in (False, True):
            raise InputError(
                f"core_polarisation must be True or False, not {self.core_polarisation!r}."
            )
        object.__setattr__(self, "core_polarisation", bool(self.core_polarisation))
        object.__setattr__(self, "extra", checks.integer("extra", self.extra, 0, MOST_EXTRA))

    def __str__(self) -> str:
        return "CI (polarisable core)" if self.core_polarisation else "CI"


def require_mean_field(method: Method, what: str, remedy: str) -> None:
    """Raises InputError, about `what`, for a method whose electrons are correlated."""
    if isinstance(method, CI):
        raise InputError(
            f"{what} needs electrons in a mean field, and those of CI are correlated. {remedy}"
        )


_MEAN_FIELDS: tuple[type[Method], ...] = (LDA, HF, RSH, LRSH, RSHEXX, KohnSham)
_KINDS: tuple[type[Method], ...] = *_MEAN_FIELDS, CI
_BY_NAME = {kind.name: kind for kind in _KINDS}
_BY_NAME |= {f"td{kind.name}": kind for kind in _MEAN_FIELDS} | {"rpae": HF}


def method_kind(name: str) -> type[Method]:
    """The class of the method with this name."""
    return _BY_NAME[checks.choice("method", name, _BY_NAME)]


def named_method(
    name: str,
    mu: float | None = None,
    correlation: str | None = None,
    initial_term: str | None = None,
    core_polarisation: bool = False,
) -> Method:
    """The method for these words of the command line."""
    kind = method_kind(name)
    local = LDA("pw92" if correlation is None else correlation)
    if kind is not LDA and local.correlation != "pw92":
        raise InputError(f"VWN correlation is for the method lda only. Leave it out for {name}.")
    if kind is not CI and (initial_term is not None or core_polarisation):
        given = "A polarisable core" if initial_term is None else "An initial term"
        raise InputError(f"{given} is for the method ci only. Leave it out for {name}, or use ci.")
    if issubclass(kind, RangeSeparated):
        if mu is None:
            raise InputError(f"The method {name} needs a range parameter: add, say, --mu 0.5.")
        return kind(mu)
    if mu is not None:
        raise InputError(f"The method {name} has no mu. Leave it out, or use rsh or lrsh.")
    if kind is CI:
        return CI(initial_term, core_polarisation)
    return local if kind is LDA else kind()


def as_method(method: Method | str | None) -> Method:
    """A method from an argument of the public functions."""
    if method is None or isinstance(method, str):
        return named_method(method or "hf")
    if not isinstance(method, Method):
        raise InputError(
            f"method must be like LDA(), HF(), RSH(mu), LRSH(mu) or CI(), not {method!r}."
        )
    return method
