"""What may explain who is together: the kinds of term, and their values."""

from ._attributes import MOST_CLASSES_NAMED, as_amounts, pair_classes, what_it_holds
from ._kinds import KINDS, Kind, Words
from ._reading import ReadTerm, read_term
from ._term import Term, attributes_used, in_a_sentence, suggest_terms
from ._values import OwnTerm, PairTerm, Role, round_unit

__all__ = [
    "what_it_holds",
    "in_a_sentence",
    "as_amounts",
    "KINDS",
    "MOST_CLASSES_NAMED",
    "Kind",
    "OwnTerm",
    "PairTerm",
    "ReadTerm",
    "Role",
    "Term",
    "Words",
    "attributes_used",
    "pair_classes",
    "read_term",
    "round_unit",
    "suggest_terms",
]
