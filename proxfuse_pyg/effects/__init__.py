"""What explains the ties: terms, the model, and its uncertainty."""

from ._effects import Effects
from ._exceptions import stands_out
from ._explain import EffectSettings, check_terms, effects_with, explain_ties
from ._reciprocity import reciprocity, reciprocity_with
from ._relabelling import RELABELLINGS
from ._sentences import ALL

__all__ = [
    "stands_out",
    "ALL",
    "RELABELLINGS",
    "EffectSettings",
    "Effects",
    "check_terms",
    "effects_with",
    "explain_ties",
    "reciprocity",
    "reciprocity_with",
]
