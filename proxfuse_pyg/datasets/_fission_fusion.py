"""A simulated long-term study of a fission-fusion group."""

from itertools import combinations

import numpy as np
import pandas as pd

from .._arrays import group_rows
from .._atomic import PathLike, replacing
from .._checks import ArgumentError, check_count
from ..io import read_focal
from ..signal import MultiplexSignal
from ._families import families
from ._fieldwork import SCANS_PER_FOLLOW, season
from ._loader import DatasetLoader
from ._population import populate

_FIRST_YEAR = 1998
_LONGEST_SEASON = 200


class FissionFusionDatasetLoader(DatasetLoader):
    """Simulated focal scans in the layout of the Ngogo sheet, with planted bonds.

    Animals are born and die, about a third of them are ever followed, and parties form and
    dissolve by the hour. The paper's size is ``num_animals=219, num_years=24, num_scans=88_000``.

    Args:
        num_animals: All who live during the study.
        num_years: Years with fieldwork, from 1998 on.
        num_scans: Scans in all, rounded to whole follows of six in each year.
        num_bonds: Planted pairs. By default one for every 15 animals.
        num_cliques: Planted cliques, of three and four in turn. By default one for every 40.
        gap: Whether one calendar year, late in the study, has no fieldwork.
        split_year: The first year in which the group lives as two, if it splits.
        seed: The random seed.
        period: The length of a period of the signal, such as ``"week"``.

    Attributes:
        years: The years with fieldwork.
        true_bonds: All bonded pairs, those within cliques included.
        true_cliques: The bonded groups, pairs included.
        split_year: As given.
        individuals: Each animal's ``id``, ``sex``, ``birth_year`` and ``mother``. Bonded
            animals share a mother. Sex and age have no effect.

    Example:
        >>> import proxfuse_pyg as pf
        >>> study = pf.FissionFusionDatasetLoader(30, 4, 1200, num_bonds=2, num_cliques=1)
        >>> study.years, len(study.true_bonds)
        ([1998, 1999, 2000, 2002], 5)
    """

    true_bonds: set[tuple[str, str]]
    _period = "year"  # For pickles from before there was a choice.

    def __init__(
        self,
        num_animals: int = 60,
        num_years: int = 24,
        num_scans: int = 24_000,
        *,
        num_bonds: int | None = None,
        num_cliques: int | None = None,
        gap: bool = True,
        split_year: int | None = None,
        seed: int = 0,
        period: str = "year",
    ) -> None:
        self._period = period
        num_animals = check_count("num_animals", num_animals, 8)
        num_years = check_count("num_years", num_years)
        num_scans = check_count("num_scans", num_scans, SCANS_PER_FOLLOW * num_years)
        seed = check_count("seed", seed, 0)
        num_bonds = num_animals // 15 if num_bonds is None else num_bonds
        num_cliques = num_animals // 40 if num_cliques is None else num_cliques
        num_bonds = check_count("num_bonds", num_bonds, 0)
        num_cliques = check_count("num_cliques", num_cliques, 0)
        self.years = list(range(_FIRST_YEAR, _FIRST_YEAR + num_years + 1))
        del self.years[num_years * 11 // 12 if gap and num_years > 1 else -1]
        if split_year is not None and split_year not in self.years[1:]:
            raise ArgumentError(f"split_year must be one of {self.years[1:]}; got {split_year!r}")
        self.split_year, self._seed = split_year, seed
        self._follows = round(num_scans / num_years / SCANS_PER_FOLLOW)

        sizes = [3 + i % 2 for i in range(num_cliques)] + [2] * num_bonds
        self._animals = populate(np.random.default_rng([seed, 0]), num_animals, num_years, sizes)
        units = (sorted(self._animals.names[rows]) for rows in group_rows(self._animals.unit))
        self.true_cliques = sorted(unit for unit in units if len(unit) > 1)
        self.true_bonds = {pair for unit in self.true_cliques for pair in combinations(unit, 2)}
        self.individuals = families(np.random.default_rng([seed, 1]), self._animals, self.years)

    def to_frame(self) -> pd.DataFrame:
        """The focal sheet. As at Ngogo, the party is written on a follow's first scan only."""
        seasons = []
        for position, year in enumerate(self.years):
            rng = np.random.default_rng([self._seed, year])
            split = self.split_year is not None and year >= self.split_year
            rows = season(rng, self._animals, position, self._follows, split)
            dates = np.datetime64(f"{year}-06-01") + rows["date"].to_numpy() % _LONGEST_SEASON
            rows["date"] = dates.astype(str)
            rows["focal_id"] += position * self._follows
            seasons.append(rows)
        return pd.concat(seasons, ignore_index=True)

    def write(self, path: PathLike) -> None:
        """Save the focal sheet as CSV.

        Args:
            path: The file.
        """
        with replacing(path) as scratch:
            self.to_frame().to_csv(scratch, index=False, lineterminator="\n")

    def _signal(self) -> MultiplexSignal:
        return read_focal(self.to_frame(), period=self._period)
