"""Simulated studies whose way of sampling is no product of two individuals' factors.

Each is written as a raw sheet, and read by a real reader. With ``ratio`` 1 it has nothing to find.
Otherwise a few pairs, or the pairs that have its term, are together so many times as often.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

import proxfuse_pyg as pf

_START = pd.Timestamp("2001-01-01")


class Study(NamedTuple):
    signal: pf.MultiplexSignal
    individuals: pd.DataFrame


def names(size: int) -> np.ndarray:
    return np.array([f"a{k:03}" for k in range(size)])


def friends() -> set[tuple[str, str]]:
    """The pairs that the designs for ties prefer."""
    return {("a002", "a003"), ("a004", "a005"), ("a006", "a007")}


def _friendly(size: int, ratio: float) -> np.ndarray:
    liking = np.ones((size, size))
    for a in (2, 4, 6):
        liking[a, a + 1] = liking[a + 1, a] = ratio
    return liking


def _likings(rng: np.random.Generator, size: int, variance: float = 0.15) -> np.ndarray:
    """Lasting differences between pairs that have nothing to do with any term."""
    upper = np.triu(rng.gamma(1 / variance, variance, (size, size)), 1)
    return upper + upper.T


def _individuals(size: int, **more: np.ndarray) -> pd.DataFrame:
    sex = np.where(np.arange(size) % 2, "m", "f")
    return pd.DataFrame({"id": names(size), "sex": sex, **more})


def _same_sex(size: int, ratio: float) -> np.ndarray:
    sex = np.arange(size) % 2
    return np.where(sex[:, None] == sex, ratio, 1.0)


def _date(day: int) -> pd.Timestamp:
    return _START + pd.Timedelta(days=int(day))


def _pair_rows(rng: np.random.Generator, rates: np.ndarray, **columns: object) -> pd.DataFrame:
    a, b = np.triu_indices(len(rates), 1)
    who = names(len(rates))
    rows = pd.DataFrame({"a": who[a], "b": who[b], "times": rng.poisson(rates[a, b]), **columns})
    return rows[rows["times"] > 0]


def _read_pairs(tables: list[pd.DataFrame], **options: object) -> pf.MultiplexSignal:
    return pf.read_pairs(pd.concat(tables), time="year", a="a", b="b", counts="times", **options)


def troops(
    rng: np.random.Generator,
    ratio: float,
    movers: int = 0,
    visits: float = 0,
    has_roamer: bool = False,
    is_of_kin: bool = False,
) -> Study:
    """Three troops of 15, 12 and 9, with matrilines of three."""
    size, years = 36, 12
    troop, family = np.repeat([0, 1, 2], [15, 12, 9]), np.arange(size) // 3
    own, liking = rng.lognormal(0, 0.3, size), _friendly(size, ratio)
    if is_of_kin:
        liking = _likings(rng, size) * np.where(family[:, None] == family, ratio, 1)
    who, when = rng.choice(np.arange(8, size), movers, replace=False), rng.uniform(3, 9, movers)
    later = troop.copy()
    later[who] = (troop[who] + 1) % 3
    tables = []
    for year in range(years):
        moved = np.zeros(size)
        moved[who] = (year + 1 - when).clip(0, 1)
        time_in = np.eye(3)[troop] * (1 - moved[:, None]) + np.eye(3)[later] * moved[:, None]
        if has_roamer:
            time_in[0] = [0.7, 0.3, 0]
        rates = 3 * np.outer(own, own) * liking * (time_in @ time_in.T + visits)
        tables.append(_pair_rows(rng, rates, year=2001 + year))
    mothers = np.char.add("dam", family.astype(str))
    return Study(_read_pairs(tables), _individuals(size, mother=mothers))


def collars(rng: np.random.Generator, ratio: float, num_fast: int = 2, since: int = 0) -> Study:
    """Sixteen animals at ten patches. From the week ``since``, some fix four times as often."""
    size, weeks = 16, 12
    ticks = np.arange(weeks * 7 * 24)
    patch = rng.integers(0, 10, (len(ticks), size))
    for a in (2, 4, 6):
        follows = rng.random(len(ticks)) < (ratio - 1) / 9
        patch[follows, a + 1] = patch[follows, a]
    is_fast = (np.arange(size) >= size - num_fast) & (ticks[:, None] >= since * 7 * 24)
    has_fix = (is_fast | (ticks[:, None] % 4 == 0)) & (rng.random(patch.shape) < 0.95)
    tick, node = np.nonzero(has_fix)
    sheet = pd.DataFrame(
        {
            "time": _START + pd.to_timedelta(tick, "h"),
            "id": names(size)[node],
            "x": 1000 * patch[tick, node] + rng.normal(0, 5, len(tick)),
            "y": rng.normal(0, 5, len(tick)),
        }
    )
    signal = pf.read_positions(
        sheet, time="time", node="id", x="x", y="y", tick="1h", bins=[50], period="week"
    )
    return Study(signal, _individuals(size))


def _party(rng: np.random.Generator, chances: np.ndarray, liking: np.ndarray, size: int) -> list:
    """Members join one by one, each drawn by its liking for the one before."""
    members, weights = [], chances.copy()
    for _ in range(min(size, np.count_nonzero(chances))):
        members.append(rng.choice(len(chances), p=weights / weights.sum()))
        weights = chances * liking[members[-1]]
        weights[members] = 0
    return members


def _read_groups(groups: list[tuple[pd.Timestamp, list]], size: int, period: str) -> Study:
    rows = [(date, ", ".join(names(size)[members])) for date, members in groups if len(members)]
    sheet = pd.DataFrame(rows, columns=["date", "seen"])
    signal = pf.read_groups(sheet, time="date", members="seen", period=period)
    return Study(signal, _individuals(size))


def visitors(rng: np.random.Generator, ratio: float) -> Study:
    """Of 24 animals, three are there only for the first quarter of each year."""
    size, own = 24, rng.lognormal(0, 0.3, 24)
    liking, groups = _friendly(size, ratio**2), []
    for day in np.sort(rng.integers(0, 10 * 365, 2000)):
        is_there = (np.arange(size) < 21) | (day % 365 < 91)
        groups.append((_date(day), _party(rng, own * is_there, liking, 2 + rng.poisson(2))))
    return _read_groups(groups, size, "year")


def seasons(rng: np.random.Generator, ratio: float) -> Study:
    """Males are there mostly in one half of the year."""
    size, own = 24, rng.lognormal(0, 0.3, 24)
    liking, groups = _likings(rng, size) * _same_sex(size, ratio), []
    for day in np.sort(rng.integers(0, 4 * 365, 1200)):
        about = np.where(np.arange(size) % 2, 1 if day % 365 < 182 else 0.1, 1)
        groups.append((_date(day), _party(rng, own * about, liking, 2 + rng.poisson(1))))
    return _read_groups(groups, size, "year")


def sizes(rng: np.random.Generator, ratio: float) -> Study:
    """Groups vary much in size, and males join any of them more readily."""
    size, groups = 24, []
    is_male = np.arange(size) % 2 == 1
    readiness = rng.lognormal(0, 0.3, size) * np.where(is_male, 5, 1)
    for day in np.sort(rng.integers(0, 4 * 365, 1200)):
        odds = readiness * rng.lognormal(-2.3, 1.4)
        if ratio != 1:  # Each group then leans to one sex.
            odds = odds * np.where(is_male == (rng.random() < 0.5), ratio, 1 / ratio)
        groups.append((_date(day), np.flatnonzero(rng.random(size) < odds / (1 + odds))))
    return _read_groups(groups, size, "year")


def one_party_a_day(rng: np.random.Generator, ratio: float) -> Study:
    """The party that was found is written down 15 times, and some members are missed each time."""
    size, own = 24, rng.lognormal(0, 0.3, 24)
    liking, groups = _friendly(size, ratio**2), []
    for day in range(730):
        party = np.array(_party(rng, own, liking, 3 + rng.poisson(2)))
        groups += [(_date(day), party[rng.random(len(party)) < 0.8]) for _ in range(15)]
    return _read_groups(groups, size, "month")


def _follows(rng: np.random.Generator, size: int, years: int) -> list[tuple[pd.Timestamp, int]]:
    """Females are followed five times as much as males."""
    wanted = rng.lognormal(0, 0.3, size) * np.where(np.arange(size) % 2, 1, 5)
    number = 6 * size * years
    focals = rng.choice(size, number, p=wanted / wanted.sum())
    return list(zip(map(_date, rng.integers(0, years * 365, number)), focals, strict=True))


def _read_scans(rows: list[tuple], size: int) -> Study:
    sheet = pd.DataFrame(rows, columns=["date", "code", "near"])
    signal = pf.read_focal(sheet, zones=["near"], follow=None, scan=None, groom=None)
    return Study(signal, _individuals(size))


def nearest(rng: np.random.Generator, ratio: float) -> Study:
    """Each scan has the one nearest neighbour. Males attract all alike."""
    size, rows = 24, []
    appeal = rng.lognormal(0, 0.3, size) * np.where(np.arange(size) % 2, 4, 1)
    liking = _likings(rng, size) * _same_sex(size, ratio) * appeal
    for date, focal in _follows(rng, size, 4):
        chosen = rng.choice(size, 8, p=liking[focal] / liking[focal].sum())
        rows += [(date, names(size)[focal], name) for name in names(size)[chosen]]
    return _read_scans(rows, size)


def own_sex(rng: np.random.Generator, ratio: float) -> Study:
    """Each sex is with its own three times as often. ``ratio`` is the males' sociability."""
    size, rows = 24, []
    own = rng.lognormal(0, 0.25, size) * np.where(np.arange(size) % 2, ratio, 1)
    rates = 0.02 * np.outer(own, own) * _likings(rng, size) * _same_sex(size, 3)
    for date, focal in _follows(rng, size, 4):
        for is_near in rng.random((8, size)) < rates[focal]:
            rows.append((date, names(size)[focal], ", ".join(names(size)[is_near])))
    return _read_scans(rows, size)


def only_giving(rng: np.random.Generator, ratio: float, kind: str = "giver") -> Study:
    """A follow records only what the focal gives. Males give ``ratio`` times as much."""
    size, rows, log = 24, [], []
    giving = rng.lognormal(0, 0.25, size) * np.where(np.arange(size) % 2, ratio, 1)
    rates = 0.15 * np.outer(giving, rng.lognormal(0, 0.3, size)) * _likings(rng, size)
    for date, focal in _follows(rng, size, 4):
        name = names(size)[focal]
        log.append((name, date, 1))
        rows += [(date, name, x) for x in np.repeat(names(size), rng.poisson(rates[focal]))]
    sheet = pd.DataFrame(rows, columns=["date", "a", "b"])
    signal = pf.read_pairs(sheet, time="date", a="a", b="b", period="year", directed=True)
    hours = pd.DataFrame(log, columns=["id", "date", "hours"])
    return Study(signal.with_effort(hours, kind), _individuals(size))


def new_level(rng: np.random.Generator, ratio: float, is_of_kin: bool = False) -> Study:
    """Grooming, which goes to kin, is first recorded in 2007.

    From then on, two halves meet ``ratio`` times as seldom, or kin so many times as often.
    """
    size, family = 24, np.arange(24) // 3
    is_kin, own = family[:, None] == family, rng.lognormal(0, 0.3, size)
    near = 2 * np.outer(own, own) * _likings(rng, size)
    groom = np.outer(own, own) * _likings(rng, size, 1) * np.where(is_kin, 8, 1)
    change = np.where(is_kin, ratio, 1) if is_of_kin else _same_sex(size, ratio) / ratio
    tables = []
    for year in range(2001, 2013):
        tables.append(
            _pair_rows(rng, near * (change if year >= 2007 else 1), year=year, act="near")
        )
        if year >= 2007:
            tables.append(_pair_rows(rng, groom * change, year=year, act="groom"))
    signal = _read_pairs(tables, level="act", levels=["near", "groom"])
    return Study(signal, _individuals(size, mother=np.char.add("dam", family.astype(str))))


def finer_level(rng: np.random.Generator, ratio: float) -> Study:
    """From 2007 on, what was "near" is written as "touch" if it was that. Some pairs mostly do."""
    size, own = 24, rng.lognormal(0, 0.3, 24)
    rates = 4 * np.outer(own, own) * _likings(rng, size)
    touching, tables = rng.beta(0.5, 0.5, (size, size)), []
    for year in range(2001, 2013):
        if year < 2007:
            tables.append(_pair_rows(rng, rates, year=year, act="near"))
            continue
        now = rates * _same_sex(size, ratio) / ratio
        tables.append(_pair_rows(rng, now * (1 - touching), year=year, act="near"))
        tables.append(_pair_rows(rng, now * touching, year=year, act="touch"))
    return Study(_read_pairs(tables, level="act", levels=["near", "touch"]), _individuals(size))


MANY_TERMS = ["same(sex)", *(f"same(class{k})" for k in range(4))]
MANY_TERMS += [f"difference(amount{k})" for k in range(3)]


def many_terms(rng: np.random.Generator, ratio: float) -> Study:
    """Three levels, and seven attributes besides sex that mean nothing."""
    size, own = 24, rng.lognormal(0, 0.3, 24)
    rates = np.outer(own, own) * _likings(rng, size, 0.25) * _same_sex(size, ratio)
    tables = []
    for act, rate in {"near": 2, "touch": 0.7, "groom": 0.3}.items():
        lasting = rates * rate * _likings(rng, size)
        tables += [_pair_rows(rng, lasting, year=year, act=act) for year in range(2001, 2005)]
    more = {f"class{k}": rng.permutation(list("xyz") * 8) for k in range(4)}
    more |= {f"amount{k}": rng.gamma(2, 5, size) for k in range(3)}
    signal = _read_pairs(tables, level="act", levels=["near", "touch", "groom"])
    return Study(signal, _individuals(size, **more))
