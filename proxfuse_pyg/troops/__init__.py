"""Who belongs with whom: the groups that are given, and the sets that keep to themselves."""

from ._counts import PeriodCounts
from ._given import THE_GROUPS, Groups, group_labels, group_numbers
from ._subgroups import (
    FEWEST_IN_A_SET,
    HARDLY,
    Meetings,
    confirmed_sets,
    main_subgroups,
    meetings,
    sets_that_hardly_meet,
    subgroups,
)

__all__ = [
    "FEWEST_IN_A_SET",
    "HARDLY",
    "THE_GROUPS",
    "Groups",
    "Meetings",
    "PeriodCounts",
    "confirmed_sets",
    "group_labels",
    "group_numbers",
    "main_subgroups",
    "meetings",
    "sets_that_hardly_meet",
    "subgroups",
]
