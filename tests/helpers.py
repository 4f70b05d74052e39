"""Small signals and comparisons that many tests use."""

import os
from pathlib import Path

import numpy as np
import pytest

import proxfuse_pyg as pf
from proxfuse_pyg.io import read_sides

ROOT = Path(__file__).parent.parent
FIXTURES = ROOT / "tests" / "fixtures"
FOCAL = FIXTURES / "focal_small.csv"
NAMES = [
    "<b>x</b>",
    "$x$",
    r"$\oops$",
    "=1+1",
    "'quoted",
    "007",
    "陈",
    "Зоя",
    'a,"b',
    "-2",
    "@c",
    "</script>",
]


def tolerates(*phrases):
    """The mark of a test whose study deserves these warnings. Any other of ours fails it."""
    return pytest.mark.filterwarnings(*(f"ignore:.*{phrase}:UserWarning" for phrase in phrases))


def random_counts(seed=0, periods=5, levels=3, nodes=9, density=0.25, absent=0.2):
    """Symmetric raw counts and repeats ``[T, H, n, n]``, in which nodes come and go."""
    rng = np.random.default_rng(seed)
    shape = (periods, levels, nodes, nodes)
    here = rng.random((periods, 1, nodes)) >= absent
    raw = np.triu(rng.integers(1, 5, shape) * (rng.random(shape) < density), 1)
    raw = raw * here[..., None] * here[:, :, None]
    repeats = rng.integers(0, 3, shape) * (raw > 0)
    return tuple((x + x.swapaxes(2, 3)).astype(float) for x in (raw, repeats))


def random_signal(*args, **kwargs):
    return pf.MultiplexSignal.from_dense(*random_counts(*args, **kwargs))


def counts(signal):
    """``{(period, level from 1, a, b): (raw, repeats)}``, with the IDs in lower case."""
    raw, repeats = signal.to_dense()
    names = [str(name).lower() for name in signal.node_names]
    return {
        (signal.periods[t], h + 1, *sorted([names[i], names[j]])): (
            raw[t, h, i, j],
            repeats[t, h, i, j],
        )
        for t, h, i, j in zip(*np.nonzero(raw + repeats), strict=True)
    }


def level_totals(signal):
    return [(part.sum(axis=(0, 2, 3)) / 2).tolist() for part in signal.to_dense()]


def totals(signal):
    """Raw counts plus repeats at each level."""
    return np.sum(level_totals(signal), axis=0).tolist()


def case(number):
    (path,) = FIXTURES.glob(f"cases/{number:02}_*")
    return path


def owned(number):
    """A file that is easily read otherwise than its owner means it."""
    (path,) = FIXTURES.glob(f"owners/{number:02}_*")
    return path


def study_folder(number):
    """A small invented study, with the files that go beside its observations."""
    (path,) = FIXTURES.glob(f"studies/{number:02}_*")
    return path


def by_period(signal):
    return (np.sum(signal.to_dense(), axis=(0, 2, 3, 4)) / 2).tolist()


def side_file(names, **given):
    """What these side files hold for a study of these individuals."""
    return read_sides(pf.MultiplexSignal([[[0], [1]]], None, node_names=names), given)


def attributes_of(source, names):
    found = side_file(names, individuals=source)
    return found.individuals.table, found.warnings


only_posix = pytest.mark.skipif(os.name == "nt", reason="Windows has no such thing")
