"""Public data sets, downloaded once and checked against their SHA-256."""

from itertools import combinations
from pathlib import Path

from .._atomic import PathLike
from .._checks import InputError, whole
from .._hashing import sha256
from ..io import read_contacts, read_pairs
from ..signal import MultiplexSignal
from ..tables import read_lines, span
from ._loader import DatasetLoader

_DAY = 86_400
_GITHUB = "https://raw.githubusercontent.com"
_SOCIOPATTERNS = (
    f"{_GITHUB}/SocioPatterns/sociopatterns/c92d75db116825459a0428811422a9ce39acdc1e/assets/data"
)
_CHECKSUMS = {
    "HighSchool2013_proximity_net.csv.gz": (
        "ecf4a90312c8d72057f72e936c366b470e63876da7db846300044795f045e2ea"
    ),
    "HighSchool2013_friendship_network.csv.gz": (
        "22b2c9d09bfca93a18962698918ad58dce683952dc4fce4c69a9fc03d3c11713"
    ),
    "workplace_InVS15_tij.dat.gz": (
        "339eb090d506d750f38a2c1ac6aca76c00c55b462f9dea325933d8b7bc260871"
    ),
    "workplace_InVS15_metadata.txt": (
        "e78d9f582975d28f1d151dbb77d7f4479de143d29c372c95c83941d41d0d8b45"
    ),
    "HaslemereProximity.csv": "0a300e13f65cd877476ee6bc57d71965aa69a9881fb8ea8520d0180e38a9ec86",
}


class WorkplaceDatasetLoader(DatasetLoader):
    """Badge contacts of 217 people on 10 working days, with episode length as the level.

    The data are by Génois and Barrat, EPJ Data Science 7:11 (2018), from SocioPatterns (CC0).

    Args:
        root: The folder that holds the files, or receives them. By default the user's cache.
        mirror: The address of another folder to download from.
        period: The length of a period, in seconds or as a span such as ``"2h"``. By default a day.

    Attributes:
        departments: Each person's department.
        labels: The same, for those who have a contact.
        true_bonds: The pairs within a department.

    Example:
        >>> import proxfuse_pyg as pf
        >>> pf.WorkplaceDatasetLoader().get_dataset()  # doctest: +SKIP
        MultiplexSignal(periods=10, nodes=217, levels=4)
    """

    true_bonds: set[tuple[str, str]]
    labels: dict[str, str]
    _period: float = _DAY  # For pickles from before there was a choice.

    def __init__(
        self, root: PathLike | None = None, *, mirror: str | None = None, period: float | str = _DAY
    ) -> None:
        self._period = _in_steps(period, seconds=1)
        url = mirror or _SOCIOPATTERNS
        self._path = _fetch("workplace_InVS15_tij.dat.gz", root, url)
        words = _words(_fetch("workplace_InVS15_metadata.txt", root, url))
        self.departments = dict(zip(words[::2], words[1::2], strict=True))
        rows = _words(self._path)  # Three to a row: the time and two people.
        seen = {*rows[1::3], *rows[2::3]}
        self.labels = {name: own for name, own in self.departments.items() if name in seen}
        self.true_bonds = {
            (a, b)
            for a, b in combinations(sorted(self.departments), 2)
            if self.departments[a] == self.departments[b]
        }

    def _signal(self) -> MultiplexSignal:
        return _read_badges(self._path, ("t", "i", "j"), self._period)


class HighSchoolDatasetLoader(DatasetLoader):
    """Badge contacts of 327 pupils on 5 days, with episode length as the level.

    The data are by Mastrandrea, Fournet and Barrat, PLoS ONE 10(9):e0136497 (2015), from
    SocioPatterns (CC BY-NC-SA 3.0).

    Args:
        root: The folder that holds the files, or receives them. By default the user's cache.
        mirror: The address of another folder to download from.
        period: The length of a period, in seconds or as a span such as ``"2h"``. By default a day.

    Attributes:
        classes: Each pupil's class.
        labels: The same.
        friendships: Who named whom as a friend, as pairs in that order.
        respondents: The pupils who named somebody. Only among them is a friendship's absence known.
        true_bonds: The pairs in which either named the other.

    Example:
        >>> import proxfuse_pyg as pf
        >>> pf.HighSchoolDatasetLoader().get_dataset()  # doctest: +SKIP
        MultiplexSignal(periods=5, nodes=327, levels=4)
    """

    true_bonds: set[tuple[str, str]]
    labels: dict[str, str]
    _period: float = _DAY  # For pickles from before there was a choice.

    def __init__(
        self, root: PathLike | None = None, *, mirror: str | None = None, period: float | str = _DAY
    ) -> None:
        self._period = _in_steps(period, seconds=1)
        url = mirror or _SOCIOPATTERNS
        self._path = _fetch("HighSchool2013_proximity_net.csv.gz", root, url)
        named = _words(_fetch("HighSchool2013_friendship_network.csv.gz", root, url))
        self.friendships = set(zip(named[::2], named[1::2], strict=True))
        self.respondents = set(named[::2])
        self.true_bonds = {(min(pair), max(pair)) for pair in self.friendships}
        rows = _words(self._path)  # Five to a row: the time, two pupils, and their two classes.
        self.classes = dict(zip(rows[1::5] + rows[2::5], rows[3::5] + rows[4::5], strict=True))
        self.labels = dict(self.classes)

    def _signal(self) -> MultiplexSignal:
        return _read_badges(self._path, ("t", "i", "j", "class of i", "class of j"), self._period)


class HaslemereDatasetLoader(DatasetLoader):
    """Distances between 469 people in Haslemere, in 12 periods of four hours and five bins.

    The data are by Kissler, Klepac, Tang, Conlan and Gog. Their repository names both GPL-3.0 and
    CC BY-NC-ND 4.0.

    Args:
        root: The folder that holds the file, or receives it. By default the user's cache.
        mirror: The address of another folder to download from.
        period: The length of a period, in the file's steps of five minutes or as a span such as
            ``"2h"``. A ``"day"`` is one of the three that the file has, each of 16 hours.

    Example:
        >>> import proxfuse_pyg as pf
        >>> pf.HaslemereDatasetLoader().get_dataset()  # doctest: +SKIP
        MultiplexSignal(periods=12, nodes=469, levels=5)
    """

    _period: float = 48  # For pickles from before there was a choice.

    def __init__(
        self, root: PathLike | None = None, *, mirror: str | None = None, period: float | str = 48
    ) -> None:
        self._period = _in_steps(period, seconds=300)
        if isinstance(period, str) and not span("period", period) % _DAY:
            self._period = whole(self._period * 16 / 24)  # The steps leave out the nights.
        commit = "aca12625338ed899d780947b64316cd41e03d631"
        url = mirror or f"{_GITHUB}/skissler/HaslemereDataset/{commit}/data"
        self._path = _fetch("HaslemereProximity.csv", root, url)

    def _signal(self) -> MultiplexSignal:
        return read_pairs(
            self._path,
            time="time_step",
            a="user1_id",
            b="user2_id",
            distance="distance_m",
            bins=(2, 5, 10, 20, 50),
            period=self._period,
            occasion=12,
        )


def _in_steps(period: float | str, seconds: int) -> float:
    """In the file's own unit of time, which lasts this many seconds. A number already is."""
    steps = span("period", period) / (seconds if isinstance(period, str) else 1)
    return whole(steps)


def _read_badges(path: Path, names: tuple[str, ...], period: float) -> MultiplexSignal:
    return read_contacts(
        path, names=names, time="t", a="i", b="j", period=period, occasion=3600, origin=0
    )


def _words(path: Path) -> list[str]:
    return " ".join(read_lines(path)).split()


def _fetch(name: str, root: PathLike | None, folder_url: str) -> Path:
    import pooch

    folder = Path(pooch.os_cache("proxfuse_pyg") if root is None else root).expanduser()
    path, url = folder / name, f"{folder_url.rstrip('/')}/{name}"
    if not path.exists():
        try:
            pooch.retrieve(url, f"sha256:{_CHECKSUMS[name]}", name, folder)
        except (OSError, ValueError) as error:
            raise InputError(
                f"{url} could not be downloaded. You can put the file in {folder} yourself. {error}"
            ) from None
    elif sha256(path) != _CHECKSUMS[name]:
        raise InputError(f"{path} has the wrong checksum. Remove it to download it again.")
    return path
