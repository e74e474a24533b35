"""The schema of every class whose objects can be in a .npz file.

A result, or a part of one, has its schema on its class. Those of the inputs are listed here.
"""

from itertools import chain

from gpuspec.atoms.atom import Atom, Subshell
from gpuspec.declarations.result import subclasses
from gpuspec.ground.default_basis import AutoBasis
from gpuspec.ground.local_range import LocalRange
from gpuspec.ground.methods import CI, HF, LDA, LRSH, RSH, RSHEXX, KohnSham
from gpuspec.ground.orbitals import Orbital, Spinor
from gpuspec.ground.potential import Potential
from gpuspec.radial.basis import Basis
from gpuspec.schema import Schema, Stored, added, names, renamed
from gpuspec.strongfield.own_fields import SampledField
from gpuspec.strongfield.pulses import Pulse

INPUTS: dict[type, Schema] = {
    Basis: Schema("Basis", names("breakpoints order knots")),
    Atom: Schema(
        "Atom",
        names("z charge subshells nucleus speed_of_light"),
        migrations=(added(nucleus="point", speed_of_light=None),),
        unstored=("doubts",),
    ),
    Subshell: Schema("Subshell", names("n l occupation spin j"), migrations=(added(j=None),)),
    AutoBasis: Schema("AutoBasis", names("knots splines order rmax")),
    LocalRange: Schema("LocalRange", names("scale orbitals")),
    HF: Schema("HF", ()),
    LDA: Schema("LDA", names("correlation")),
    RSH: Schema("RSH", names("mu")),
    LRSH: Schema("LRSH", names("mu")),
    RSHEXX: Schema("RSHEXX", names("mu")),
    KohnSham: Schema("KohnSham", names("potential kernel")),
    CI: Schema("CI", names("initial_term core_polarisation extra")),
    Orbital: Schema(
        "Orbital",
        names("n l occupation spin j energy basis coefficients"),
        migrations=(added(j=None),),
    ),
    Spinor: Schema("Spinor", names("n l occupation spin j energy basis coefficients")),
    Potential: Schema("Potential", names("radii values charge name")),
    Pulse: Schema(
        "Pulse",
        names(
            "photon_energy intensity cycles envelope phase ellipticity delay field_table "
            "field_table_x further_colours"
        ),
        migrations=(
            renamed(_function="field_table"),
            added(ellipticity=0.0, delay=0.0, field_table_x=None, further_colours=()),
        ),
        attributes={
            "field_table": "_function",
            "field_table_x": "_function_x",
            "further_colours": "_further",
        },
    ),
    SampledField: Schema("SampledField", names("times values")),
}


def own_schema(kind: type) -> Schema | None:
    """None if the class has none, or only inherits one."""
    if issubclass(kind, Stored):
        return kind._schema if "_schema" in vars(kind) else None
    return INPUTS.get(kind)


def schema_of(value: object) -> Schema | None:
    """That of the object's class, or of the nearest base class that has one."""
    return next(filter(None, map(own_schema, type(value).__mro__)), None)


def stored_as(name: str) -> tuple[type, Schema] | None:
    """The class that has this name in files, and its schema. It is imported if need be."""
    for kind in chain(INPUTS, subclasses(Stored, name)):
        schema = own_schema(kind)
        if schema is not None and schema.name == name:
            return kind, schema
    return None
