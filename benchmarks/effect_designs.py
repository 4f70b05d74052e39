"""Simulated studies of known truth, each written as a raw sheet and read by a real reader.

In all of them, individuals differ in sociability, and pairs differ for good at random. The pairs
that have the design's term are together ``ratio`` times as often, and ``own`` makes one sex so many
times as sociable.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

import proxfuse_pyg as pf

_FIRST_DAY = pd.Timestamp("2001-01-01")


@dataclass(frozen=True)
class Plan:
    """How a society lives, and how it is watched. Its defaults are a tidy study."""

    term: str = "same(sex)"
    size: int = 24
    years: int = 4
    troops: int = 1
    has_turnover: bool = False
    juveniles: float = 1
    """How many times as sociable those under three years are."""
    follows: float = 4
    """Of each individual in a year, on average."""
    male_follows: float = 1
    never_followed: float = 0
    scans: tuple[int, int] = (10, 10)
    """In one follow of a female, and of a male."""
    period: str = "year"
    liking: float = 0.25
    """The variance of pairs' lasting rates, around 1."""
    ratio: float = 1
    own: float = 1


class Study(NamedTuple):
    signal: pf.MultiplexSignal
    individuals: pd.DataFrame
    term: str


class Society:
    def __init__(self, plan: Plan, rng: np.random.Generator) -> None:
        self.plan, self.rng, n = plan, rng, plan.size
        self.names = np.array([f"a{k:02}" for k in rng.permutation(n)])
        family = np.arange(n) // 3
        # The troops are of unequal size, and each holds whole families.
        self.troop = ((family / (family.max() + 1)) ** 1.4 * plan.troops).astype(int)
        self.is_male = rng.permutation(np.arange(n) % 2 == 1)
        self.born, self.died = np.full(n, -20.0), np.full(n, np.inf)
        if plan.has_turnover:
            self.born = rng.uniform(-8, plan.years - 1, n)
            self.died = self.born + rng.uniform(8.5, 12, n)
        elif plan.juveniles != 1:
            self.born = rng.integers(-3, plan.years - 3, n) + 0.0
        cohort = np.floor(self.born / 2).astype(int)
        self.individuals = pd.DataFrame(
            {
                "id": self.names,
                "sex": np.where(self.is_male, "m", "f"),
                "mother": [f"dam{k}" for k in family],
                "cohort": [f"c{k}" for k in cohort],
                "age": rng.gamma(2, 5, n).round(1),
            }
        )
        column = self.individuals[plan.term.split("(")[1][:-1]].to_numpy()
        spread = max(plan.liking, 1e-9)
        liking = np.triu(rng.gamma(1 / spread, spread, (n, n)), 1)
        self.liking = (liking + liking.T) * np.where(column[:, None] == column, plan.ratio, 1)
        self.liking *= self.troop[:, None] == self.troop
        self.sociability = rng.lognormal(0, 0.35, n) * np.where(self.is_male, plan.own, 1)

    def rates(self, when: float) -> np.ndarray:
        """``[n, n]`` at a time in years."""
        is_alive = self.is_alive(when)
        own = self.sociability * np.where(when - self.born < 3, self.plan.juveniles, 1) * is_alive
        return np.outer(own, own) * self.liking

    def is_alive(self, when: float) -> np.ndarray:
        return (self.born <= when) & (when < self.died)

    def follows(self) -> list[tuple[float, int]]:
        """The time and the focal of each follow. Some are followed far more than others."""
        plan, rng = self.plan, self.rng
        wanted = plan.follows * rng.lognormal(0, 0.5, (plan.years, plan.size))
        wanted *= np.where(self.is_male, plan.male_follows, 1)
        wanted *= rng.permutation(np.arange(plan.size)) >= plan.never_followed * plan.size
        year, focal = np.divmod(
            np.repeat(np.arange(wanted.size), rng.poisson(wanted).ravel()), plan.size
        )
        times = year + rng.random(len(year))
        return [(when, k) for when, k in zip(times, focal, strict=True) if self.is_alive(when)[k]]

    def study(self, signal: pf.MultiplexSignal) -> Study:
        return Study(signal, self.individuals, self.plan.term)


def _date(when: float) -> str:
    year, part = divmod(when, 1)
    day = _FIRST_DAY + pd.DateOffset(years=int(year)) + pd.Timedelta(days=int(part * 365))
    return f"{day:%Y-%m-%d}"


def focal_sheet(society: Society) -> pd.DataFrame:
    """A row for each scan. Who is near tends to stay so through a follow."""
    rng, rows = society.rng, []
    for number, (when, focal) in enumerate(society.follows()):
        today = society.rates(when)[focal] * rng.gamma(1, 1, society.plan.size)
        date, name = _date(when), society.names[focal]
        for scan in range(society.plan.scans[int(society.is_male[focal])]):
            near = society.names[rng.random(len(today)) < 0.015 * today]
            rows.append((date, name, number, scan, ", ".join(near)))
    return pd.DataFrame(rows, columns=["date", "code", "focal_id", "scan_id", "near"])


def scans(society: Society) -> Study:
    sheet, period = focal_sheet(society), society.plan.period
    return society.study(pf.read_focal(sheet, zones=["near"], groom=None, period=period))


def bouts(society: Society, acts: dict[str, np.ndarray]) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Bouts in follows of an hour, and the hours. ``acts`` has each one's liking for each act."""
    rng, rows, hours = society.rng, [], []
    for when, focal in society.follows():
        date, name = _date(when), society.names[focal]
        hours.append((name, int(date[:4]), 1))
        for act, keen in acts.items():
            bouts = rng.poisson(0.1 * society.rates(when)[focal] * keen * keen[focal])
            for partner in np.repeat(society.names, bouts):
                rows.append((date, name, partner, act, int(rng.lognormal(4, 1)) + 1))
    effort = pd.DataFrame(hours, columns=["id", "period", "hours"])
    return (
        pd.DataFrame(rows, columns=["date", "a", "b", "act", "seconds"]),
        effort.groupby(["id", "period"], as_index=False).sum(),
    )


def _with_hours(sheet: pd.DataFrame, hours: pd.DataFrame, **columns: object) -> pf.MultiplexSignal:
    signal = pf.read_pairs(
        sheet, time="date", a="a", b="b", period="year", count_once=False, **columns
    )
    return signal.with_effort(hours[hours["id"].isin(signal.node_names)], "focal")


def durations(society: Society, unit: float = 1) -> Study:
    sheet, hours = bouts(society, {"groom": np.ones(society.plan.size)})
    sheet = sheet.assign(length=sheet["seconds"] / unit)
    return society.study(_with_hours(sheet, hours, counts="length"))


def two_acts(society: Society) -> Study:
    """Males sit with others as much as females do, and groom a quarter as much."""
    acts = {"sit": np.ones(society.plan.size), "groom": np.where(society.is_male, 0.5, 2)}
    sheet, hours = bouts(society, acts)
    return society.study(_with_hours(sheet, hours, level="act", levels=list(acts)))


def sensors(society: Society) -> Study:
    """No effort is known, and each one's device is more or less sensitive from year to year."""
    rng, plan, tables = society.rng, society.plan, []
    a, b = np.triu_indices(plan.size, 1)
    for year in range(plan.years):
        device = rng.lognormal(0, 0.5, plan.size) * np.where(society.is_male, 1 + year, 1)
        counts = rng.poisson((society.rates(year) * np.outer(device, device))[a, b] / 2)
        pairs = {"a": society.names[a], "b": society.names[b], "times": counts}
        tables.append(pd.DataFrame(pairs).query("times > 0").assign(year=year))
    sheet = pd.concat(tables)
    return society.study(pf.read_pairs(sheet, time="year", a="a", b="b", counts="times"))


def parties(society: Society) -> Study:
    """Groups whose members are drawn one by one. No pair is preferred, whatever the ``ratio``."""
    rng, plan, rows = society.rng, society.plan, []
    for when in np.sort(rng.uniform(0, plan.years, int(plan.follows * plan.size * plan.years))):
        seen = society.sociability * np.where(society.is_male, plan.male_follows, 1)
        chance = seen * society.is_alive(when) * rng.gamma(3, 1) / seen.sum()
        if len(members := society.names[rng.random(plan.size) < chance]):
            rows.append((_date(when), ", ".join(members)))
    sheet = pd.DataFrame(rows, columns=["date", "members"])
    return society.study(pf.read_groups(sheet, time="date", members="members", period=plan.period))


def acts(society: Society) -> pd.DataFrame:
    """Bouts with a giver. Males give four times as much, to partners of either sex alike.

    Each individual also has its own appeal, and each direction of a pair its own lasting rate.
    """
    rng, n, rows = society.rng, society.plan.size, []
    giving, appeal = np.where(society.is_male, 2, 0.5), rng.lognormal(0, 0.4, n)
    one_way = np.outer(giving, appeal) * rng.gamma(5, 1 / 5, (n, n))
    for when, focal in society.follows():
        rates = 0.1 * society.rates(when) * one_way
        name, date = society.names[focal], _date(when)
        rows.append((date, name, "", ""))
        rows += [(date, name, name, x) for x in np.repeat(society.names, rng.poisson(rates[focal]))]
        rows += [
            (date, name, x, name) for x in np.repeat(society.names, rng.poisson(rates[:, focal]))
        ]
    return pd.DataFrame(rows, columns=["date", "focal", "giver", "taker"])


def giving(society: Society, directed: bool = True, has_log: bool = True) -> Study:
    sheet = acts(society)
    signal = pf.read_pairs(
        sheet, time="date", a="giver", b="taker", period="year", directed=directed
    )
    if has_log:
        signal = signal.with_effort(
            sheet.query("giver == ''")[["focal", "date"]].assign(hours=1), "focal"
        )
    return society.study(signal)


def scans_and_giving(society: Society) -> Study:
    """Two sources, of which one has a direction."""
    return society.study(pf.stack_levels([scans(society).signal, giving(society).signal]))


class Design(NamedTuple):
    plan: Plan
    watch: Callable[[Society], Study] = scans

    def study(self, seed: int, **changes: float) -> Study:
        return self.watch(Society(replace(self.plan, **changes), np.random.default_rng([seed, 25])))


_LIKE_AGE = Plan("same(cohort)", size=30, years=8)

DESIGNS = {
    "Follows of one sex last 40 scans, and of the other 4": Design(Plan(scans=(4, 40))),
    "Three troops that never meet, with matrilines": Design(Plan("kin(mother)", size=39, troops=3)),
    "Juveniles are three times as sociable; like age": Design(replace(_LIKE_AGE, juveniles=3)),
    "Births and deaths inside periods; like age": Design(replace(_LIKE_AGE, has_turnover=True)),
    "One sex is followed five times as much": Design(Plan(follows=2, male_follows=5)),
    "Durations in seconds": Design(Plan(), durations),
    "The same durations in hours": Design(Plan(), lambda society: durations(society, 3600)),
    "Twelve individuals, of whom a third are never followed": Design(
        Plan("kin(mother)", size=12, never_followed=1 / 3)
    ),
    "Daily periods, most with one follow": Design(Plan("kin(mother)", years=2, period="day")),
    "Two acts, of which one sex does one far less": Design(Plan(), two_acts),
    "Sensors of changing sensitivity, without effort": Design(Plan(), sensors),
    "Groups by week, with one sex sighted twice as much": Design(
        Plan(years=2, male_follows=2, period="week"), parties
    ),
}

OWN_DESIGNS = {
    "Evenly followed": Design(Plan()),
    "One sex is followed five times as much": Design(Plan(follows=2, male_follows=5)),
    "Follows of one sex last ten times as long": Design(Plan(scans=(4, 40))),
    "Births and deaths": Design(Plan(years=8, has_turnover=True)),
    "Durations in seconds": Design(Plan(), durations),
}

DIRECTED_DESIGNS = {
    "One sex gives four times as much": Design(Plan(), giving),
    "The same, read without direction": Design(Plan(), partial(giving, directed=False)),
    "The same, without effort": Design(Plan(), partial(giving, has_log=False)),
    "The same among twelve": Design(Plan(size=12), giving),
    "The givers are also followed five times as much": Design(
        Plan(follows=2, male_follows=5), giving
    ),
    "Three troops, with births and deaths": Design(
        Plan(size=39, troops=3, has_turnover=True), giving
    ),
    "Stacked with scans that have no direction": Design(Plan(), scans_and_giving),
}
