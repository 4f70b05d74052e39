"""The default forecaster as a model to keep: trained once, saved, and used on later periods."""

from __future__ import annotations

import warnings

import numpy as np
from numpy.typing import ArrayLike

from .._atomic import PathLike
from .._checks import ArgumentError, InputWarning, check_count
from .._types import Label
from ..comparing import check_one_graph, own_mode
from ..signal import MultiplexSignal, SignalLike, as_signal
from . import _ranker_file
from ._candidates import checked_index
from ._default import fitted_fusion, train_default
from ._history import PairHistory
from ._link_task import chosen_level, enough_transitions
from ._questions import as_keys
from ._ranker_file import Learned


class LinkRanker:
    """Scores any pair of nodes for the period after a signal's last.

    A small network sees each pair's decayed means, its members' activity and the paths between
    them, and is blended with a tuned mean and Katz's index. It learns nothing about any one node,
    and holds no data: a pair's past comes from the signal that is scored. So it serves later
    periods, new individuals and other populations, with the same levels and length of period.

    Make one with :meth:`fit` or :meth:`load`, and give it to :func:`forecast_links`.

    Args:
        learned: What :meth:`fit` found. It is not meant to be made by hand.

    Example:
        >>> import proxfuse_pyg as pf
        >>> signal = pf.MultiplexSignal([[[0, 2], [1, 3]]] * 6, [[[1, 5], [1, 0]]] * 6)
        >>> ranker = pf.LinkRanker.fit(signal[:4], level="level 2", epochs=10)
        >>> pf.forecast_links(signal, ranker)[["a", "b"]].values[0].tolist()
        [0, 1]
    """

    def __init__(self, learned: Learned) -> None:
        if not isinstance(learned, Learned):
            raise TypeError(
                "Make a LinkRanker with LinkRanker.fit(signal) or LinkRanker.load(path)"
            )
        self._learned = learned

    @classmethod
    def fit(
        cls, signal: SignalLike, *, level: Label = None, epochs: int = 100, seed: int = 0
    ) -> LinkRanker:
        """Learn from a signal's transitions. The result is the same in any mode of torch.

        Args:
            signal: A signal with at least three periods.
            level: The name of the farthest level that counts as a link. By default the farthest
                that links at most half of the pairs, as in :func:`compare`.
            epochs: Training epochs. With 0 there is no network, and the tuned mean ranks alone.
            seed: The random seed.
        """
        epochs = check_count("epochs", epochs, 0)
        seed = check_count("seed", seed, 0)
        signal = as_signal(signal)
        check_one_graph(signal, "LinkRanker")
        transitions = enough_transitions(signal)
        position = chosen_level(signal, level, transitions)
        with own_mode():
            fusion = fitted_fusion(signal)
            history = PairHistory(signal, fusion, position)
            forecaster = train_default(history, transitions, transitions, epochs, seed)
            weights = fusion.level_weights.tolist(), fusion.repeat_weight.item()
        return cls(
            Learned(list(signal.level_names), position, *weights, _has_repeats(signal), forecaster)
        )

    @classmethod
    def load(cls, path: PathLike) -> LinkRanker:
        """Open what :meth:`save` wrote. No code from the file is run.

        Args:
            path: The file.
        """
        return cls(_ranker_file.read(path))

    def save(self, path: PathLike) -> None:
        """Write it as a small JSON file, which later releases will open too.

        Args:
            path: The file.
        """
        _ranker_file.write(path, self._learned)

    @property
    def link_level(self) -> Label:
        """The name of the farthest level that counts as a link."""
        return self._learned.level_names[self._learned.level]

    def score(self, signal: SignalLike, edge_index: ArrayLike) -> np.ndarray:
        """Score pairs by their node numbers. :func:`forecast_links` does so by their names.

        Args:
            signal: The periods so far. One is enough, and more give each pair a longer past.
            edge_index: ``[2, P]`` node numbers. A pair has the same score in either order.

        Returns:
            ``[P]`` scores. They rank, and are no probabilities.
        """
        signal = as_signal(signal)
        check_one_graph(signal, "LinkRanker")
        self._check_levels(signal)
        a, b = checked_index(edge_index, signal)
        keys = as_keys(a, b, signal.num_nodes)
        with own_mode():
            history = PairHistory(signal, self._learned.fusion, self._learned.level)
        return self._learned.forecaster.scores(history, len(signal) - 1, keys)

    def _check_levels(self, signal: MultiplexSignal) -> None:
        known, given = self._learned.level_names, signal.level_names
        difference = f"This ranker was fitted on the levels {known}, and the signal has {given}."
        if len(given) != len(known):
            raise ArgumentError(f"{difference} Read the later periods with the same levels.")
        if list(map(str, given)) != list(map(str, known)):
            warnings.warn(f"{difference} They are matched in order.", InputWarning, stacklevel=3)
        if _has_repeats(signal) != self._learned.has_repeats:
            warnings.warn(
                "Of this signal and the one that the ranker was fitted on, only one counts repeats "
                "apart. Read both with the same occasion.",
                InputWarning,
                stacklevel=3,
            )

    def __repr__(self) -> str:
        levels = len(self._learned.level_names)
        return f"LinkRanker(link_level={self.link_level!r}, num_levels={levels})"

    def __reduce__(self) -> tuple[object, tuple[str]]:
        """A pickle holds the text of the file, so it lasts as long as that format does."""
        return _from_text, (_ranker_file.as_text(self._learned),)


def _has_repeats(signal: MultiplexSignal) -> bool:
    return len(signal.edge_value_shape) == 2


def _from_text(text: str) -> LinkRanker:
    """Pickles name this function, so it must stay here."""
    return LinkRanker(_ranker_file.from_text(text, "The pickle"))
