"""What explains the ties: terms, the model, and its uncertainty."""

from ._effects import Effects
from ._explain import EffectSettings, effects_with, explain_ties
from ._terms import suggest_terms
from ._uncertainty import RELABELLINGS

__all__ = [
    "RELABELLINGS",
    "EffectSettings",
    "Effects",
    "effects_with",
    "explain_ties",
    "suggest_terms",
]
