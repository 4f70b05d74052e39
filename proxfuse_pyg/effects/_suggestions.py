"""The terms that a table of attributes would allow."""

import re
from collections.abc import Sequence

import pandas as pd

from .._lists import quoted
from .._types import Label
from ..side_files import id_key

_FEW_VALUES = 12


def suggest_terms(
    individuals: pd.DataFrame, node_names: Sequence[Label], has_direction: bool = False
) -> list[str]:
    """Those that the attributes allow. None is tested, since a test must be chosen beforehand."""
    found, ids = [], set(map(id_key, node_names))
    for name, column in individuals.items():
        known, text = column.dropna(), quoted(str(name))
        distinct, is_text = known.nunique(), any(isinstance(value, str) for value in known)
        # A second column of each individual's own ID names no relative.
        is_own = sum(id_key(value) == id_key(node) for node, value in known.items()) > 0.9 * len(
            known
        )
        are_ids = is_text and 2 * sum(id_key(value) in ids for value in known) > len(known)
        names_others = are_ids and not is_own
        if re.search("mother|mum|mom|^dam$", str(name), re.IGNORECASE) or names_others:
            found.append(f"kin({text})")
        elif not is_text and distinct > 2:
            found.append(f"difference({text})")
            found += [f"{kind}({text})" for kind in ("gives", "receives") if has_direction]
        elif 1 < distinct <= max(_FEW_VALUES, len(known) // 2) and distinct < len(known):
            found.append(f"same({text})")
            found += [f"{kind}({text})" for kind in ("gives", "receives") if has_direction]
    return found
