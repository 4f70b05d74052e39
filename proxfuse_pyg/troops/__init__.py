"""Who belongs with whom: the groups that are given, and the sets that keep to themselves."""

from ._counts import PeriodCounts
from ._find import FindSets, Troops, find_troops, named_sets, sets_that_hardly_meet
from ._given import THE_GROUPS, Groups
from ._subgroups import (
    FEWEST_IN_A_SET,
    HARDLY,
    Meetings,
    confirmed_sets,
    main_subgroups,
    meetings,
    sets_of,
    subgroups,
)

__all__ = [
    "FindSets",
    "sets_of",
    "Troops",
    "find_troops",
    "named_sets",
    "FEWEST_IN_A_SET",
    "HARDLY",
    "THE_GROUPS",
    "Groups",
    "Meetings",
    "PeriodCounts",
    "confirmed_sets",
    "main_subgroups",
    "meetings",
    "sets_that_hardly_meet",
    "subgroups",
]
