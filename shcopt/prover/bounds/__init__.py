"""Upper bounds on the happy count: a file or a folder for each kind, and a line here."""

from shcopt.prover.bounds.cores.search import CoreBound
from shcopt.prover.bounds.expansion.one_colour import OneColourBound
from shcopt.prover.bounds.expansion.spectral import SpectralBound
from shcopt.prover.bounds.lagrangian.tree import LagrangianBound
from shcopt.prover.bounds.shape import Bound

KINDS: tuple[type[Bound], ...] = (
    OneColourBound,
    SpectralBound,
    LagrangianBound,
    CoreBound,
)
