"""The simulated animals' sexes, birth years and mothers.

They are drawn after the bonds and have no bearing on any scan. Bonded animals are made kin,
so kinship explains the ties in part, while sex and age do not.
"""

import numpy as np
import pandas as pd

from .._arrays import group_rows
from ._population import Population

_OLDEST = 35
_MOTHERS_AGE = range(12, 41)
_KNOWN_MOTHER = 0.2
"""The chance that an animal without a bond has a known mother."""


def families(rng: np.random.Generator, animals: Population, years: list[int]) -> pd.DataFrame:
    size, first = len(animals.names), animals.alive.argmax(axis=0)
    born = np.array(years)[first] - np.where(first == 0, rng.integers(0, _OLDEST, size), 0)
    sex, mother = rng.choice(["f", "m"], size), np.full(size, None)
    for number, unit in enumerate(group_rows(animals.unit), 1):
        if len(unit) == 1 and rng.random() >= _KNOWN_MOTHER:
            continue
        could_bear = np.isin(born[unit, None] - born, _MOTHERS_AGE).all(axis=0) & (sex == "f")
        could_bear &= animals.alive[first[unit]].all(axis=0)
        if could_bear.any():
            mother[unit] = rng.choice(animals.names[could_bear])
        elif len(unit) > 1:
            mother[unit] = f"unseen {number}"
    return pd.DataFrame({"id": animals.names, "sex": sex, "birth_year": born, "mother": mother})
