"""What explains the ties: terms, the model, and its uncertainty."""

from ._effects import Effects
from ._explain import EffectSettings, effects_with, explain_ties
from ._relabelling import RELABELLINGS
from ._terms import suggest_terms

__all__ = [
    "RELABELLINGS",
    "EffectSettings",
    "Effects",
    "effects_with",
    "explain_ties",
    "suggest_terms",
]
