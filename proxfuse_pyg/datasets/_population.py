"""The simulated animals: their lives, their habits and the bonds planted among them."""

from dataclasses import dataclass
from itertools import count, islice, product
from string import ascii_lowercase

import numpy as np

from .._checks import ArgumentError

_FOCAL_SHARE = 0.35
_TURNOVER = 0.25
"""The chance of being born during the study, and likewise of dying during it."""


@dataclass
class Population:
    names: np.ndarray
    alive: np.ndarray
    """``[years, animals]``"""
    attention: np.ndarray
    """How often an animal is chosen as the focal; 0 for most."""
    sociability: np.ndarray
    """The chance of being in any party at a given hour."""
    unit: np.ndarray
    """Bonded animals share a unit. Every other animal is a unit of its own."""
    side: np.ndarray
    """The half of the group that an animal joins at a split."""


def populate(
    rng: np.random.Generator, size: int, num_years: int, unit_sizes: list[int]
) -> Population:
    born = rng.integers(0, num_years, size) * (rng.random(size) < _TURNOVER)
    died = np.where(rng.random(size) < _TURNOVER, rng.integers(born, num_years), num_years)
    years = np.arange(num_years)[:, None]
    alive = (born <= years) & (years <= died)
    attention = rng.gamma(2, size=size) * (rng.random(size) < _FOCAL_SHARE)
    attention[alive.sum(axis=0).argmax()] = 2  # Somebody can always be followed.
    sociability = np.where(attention > 0, rng.uniform(0.8, 1, size), rng.uniform(0.4, 0.8, size))
    unit = _plant(rng, alive, unit_sizes)
    return Population(
        _names(size), alive, attention, sociability, unit, rng.integers(0, 2, size)[unit]
    )


def _plant(rng: np.random.Generator, alive: np.ndarray, unit_sizes: list[int]) -> np.ndarray:
    """Bond animals at random, so long as all in a unit are alive together for half the study."""
    unit = np.arange(alive.shape[1])
    free = rng.permutation(unit).tolist()
    for size in unit_sizes:
        members: list[int] = []
        for animal in free:
            if len(members) < size and alive[:, [*members, animal]].all(axis=1).mean() >= 0.5:
                members.append(animal)
        if len(members) < size:
            raise ArgumentError(
                f"{len(unit)} animals are too few for the bonds and cliques asked for. "
                "Lower num_bonds or num_cliques, or raise num_animals"
            )
        unit[members] = members[0]
        free = [animal for animal in free if animal not in members]
    return unit


def _names(size: int) -> np.ndarray:
    """Codes of two letters or more, without those that read as a missing value."""
    codes = ("".join(c) for length in count(2) for c in product(ascii_lowercase, repeat=length))
    return np.array(list(islice((c for c in codes if c not in ("na", "nan")), size)), dtype=object)
