"""One simulated field season: parties form and dissolve while an observer follows focal animals."""

import numpy as np
import pandas as pd

from ._population import Population

SCANS_PER_FOLLOW = 6
_FOLLOWS_PER_DAY = 8
_NEIGHBOURHOODS = 4
_PARTY_SIZE = 14
_HOME = 0.7
"""The chance of picking a party in one's own neighbourhood rather than anywhere."""
_MOVE = 0.3
"""The chance of picking a party anew at each hour."""
_LOYALTY = 0.9
"""The chance that a bonded animal spends a year in its unit's neighbourhood."""
_TOGETHER = 0.4
"""The chance that a bonded animal goes where its unit goes on a given day."""
_PROX2, _PROX5, _GROOMING = 0.06, 0.12, 0.3
_PREFERENCE = 3
"""How much likelier a bonded partner is to sit near the focal, and to groom it."""


def season(
    rng: np.random.Generator, animals: Population, year: int, follows: int, split: bool
) -> pd.DataFrame:
    """One row for each scan, with the day of the season in place of a date."""
    alive = animals.alive[year]
    day = np.arange(follows) // _FOLLOWS_PER_DAY
    party = _parties(rng, animals, day[-1] + 1, alive.sum(), split)[:follows]
    attention = animals.attention * alive
    if not attention.any():
        attention = alive.astype(float)
    focal = rng.choice(len(alive), follows, p=attention / attention.sum())
    there = party == party[np.arange(follows), focal][:, None]
    there &= alive & (rng.random(there.shape) < animals.sociability)
    there[np.arange(follows), focal] = False

    follow = np.repeat(np.arange(follows), SCANS_PER_FOLLOW)
    liking = np.where(animals.unit == animals.unit[focal][:, None], _PREFERENCE, 1)[follow]
    draw = np.where(there[follow], rng.random(liking.shape) / liking, 1)
    prox2 = draw < _PROX2
    prox5 = ~prox2 & (draw < _PROX2 + _PROX5)
    grooms = prox2.any(axis=1) & (rng.random(len(follow)) < _GROOMING)
    partner = np.where(prox2, rng.exponential(size=liking.shape) / liking, np.inf).argmin(axis=1)
    gives = rng.random(len(follow)) < 0.5
    scan = np.arange(len(follow)) % SCANS_PER_FOLLOW + 1
    names, focal = animals.names, focal[follow]
    return pd.DataFrame(
        {
            "date": day[follow],
            "code": names[focal],
            "focal_id": follow + 1,
            "scan_id": scan,
            "party": _lists(names, there[follow] & (scan == 1)[:, None]),
            "prox5": _lists(names, prox5),
            "prox2": _lists(names, prox2),
            "groomer": np.where(grooms, names[np.where(gives, focal, partner)], ""),
            "groomee": np.where(grooms, names[np.where(gives, partner, focal)], ""),
        }
    )


def _parties(
    rng: np.random.Generator, animals: Population, days: int, num_alive: int, split: bool
) -> np.ndarray:
    """Each animal's party at each hour, ``[hours, animals]``.

    Neighbourhoods are drawn afresh each year, so only bonds (and a split) last longer than that.
    """
    size = len(animals.unit)
    bonded = np.bincount(animals.unit)[animals.unit] > 1
    local = max(1, round(num_alive / _PARTY_SIZE / _NEIGHBOURHOODS))
    own, shared = rng.integers(0, _NEIGHBOURHOODS, (2, size))
    shared = shared[animals.unit]
    home = np.where(bonded & (rng.random(size) < _LOYALTY), shared, own)

    def wander(home: np.ndarray) -> np.ndarray:
        shape = (days, _FOLLOWS_PER_DAY, size)
        area = np.where(rng.random(shape) < _HOME, home, rng.integers(0, _NEIGHBOURHOODS, shape))
        if split:
            area = area // 2 * 2 + animals.side
        party = area * local + rng.integers(0, local, shape)
        for hour in range(1, _FOLLOWS_PER_DAY):
            stays = rng.random((days, size)) >= _MOVE
            party[:, hour][stays] = party[:, hour - 1][stays]
        return party

    together = bonded & (rng.random((days, 1, size)) < _TOGETHER)
    return np.where(together, wander(shared)[:, :, animals.unit], wander(home)).reshape(-1, size)


def _lists(names: np.ndarray, members: np.ndarray) -> list[str]:
    listed = names[np.nonzero(members)[1]].tolist()
    ends = np.cumsum(members.sum(axis=1)).tolist()
    return [",".join(listed[start:end]) for start, end in zip([0, *ends], ends, strict=False)]
