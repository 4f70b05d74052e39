"""The paper's bonds and their cliques, under the study's weights and under others."""

from .._notes import Doubt, Note
from .._types import Label
from ..community import Communities
from ..fitting import FitResult
from ..nn import Fusion
from ..signal import MultiplexSignal
from ..significance import KINDS, Bonds, bond_stability, bonds_with, top_partners
from ..troops import Troops
from ._settings import Settings

Cliques = dict[str, list[list[Label]]]
"""The cliques of each kind of test."""


def bonds_in(
    communities: Communities, settings: Settings, n_jobs: int | None, progress: bool
) -> Bonds:
    """With their stability, unless top partners take the place of the communities."""
    if settings.top_k is not None:
        return bonds_of_top_partners(communities.fused, settings.top_k, settings, n_jobs)
    bonds = bonds_with(communities, settings.bonds, n_jobs)
    if settings.redraws:
        stability = bond_stability(
            communities,
            bonds,
            redraws=settings.redraws,
            seed=settings.bonds.seed,
            n_jobs=n_jobs,
            progress=progress,
        )
        bonds.pairs = bonds.pairs.join(stability.drop(columns=["a", "b"]))
    return bonds


def bonds_of_top_partners(
    fused: MultiplexSignal, k: int, settings: Settings, n_jobs: int | None
) -> Bonds:
    return bonds_with(top_partners(fused, k), settings.bonds, n_jobs)


def cliques_by_fusion(
    bonds: Bonds, others: dict[str, Bonds], fit: FitResult[Fusion]
) -> tuple[Cliques, dict[str, Cliques], list[str]]:
    """The study's cliques, the same beside those under any other weights, and notes on them."""
    cliques, notes = _cliques_of(bonds, "")
    by_fusion = {}
    if others:
        by_fusion["given" if fit.solver == "none" else "learned"] = cliques
    for name, other in others.items():
        by_fusion[name], more = _cliques_of(other, f"With {name} weights: ")
        notes += more
    return cliques, by_fusion, notes


def _cliques_of(bonds: Bonds, prefix: str) -> tuple[Cliques, list[str]]:
    """A kind that has too many to list is left out, with a note."""
    cliques: Cliques = {}
    notes: list[str] = []
    for kind in KINDS:
        try:
            cliques[kind] = bonds.cliques(kind)
        except ValueError as error:
            notes.append(Note(f"{prefix}{error} They are not listed.", answer="bonds"))
    return cliques, notes


def about_bonds(bonds: Bonds, troops: Troops) -> list[str]:
    """The paper's test knows no troops, so all who stay in one pass it."""
    has_bonds = any(len(bonds.significant(kind)) for kind in KINDS)
    if not has_bonds or not troops.are_several:
        return []
    text = (
        "The study has several troops, and the paper's test for bonds does not allow for them. A "
        "bond may only say that its two members are troop-mates."
    )
    return [Doubt(text, answer="bonds")]
