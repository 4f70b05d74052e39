"""What every dataset loader has in common."""

from abc import ABC, abstractmethod

import numpy as np

from .._checks import ArgumentError, check_count
from ..signal import MultiplexSignal


class DatasetLoader(ABC):
    true_weights: tuple[np.ndarray, float] | None = None
    """The true increments and repeat weight, where they are known."""
    true_bonds: set[tuple[str, str]] | None = None
    """The pairs that truly belong together, each in sorted order, where they are known."""
    labels: dict[str, str] | None = None
    """Each node's class, where classes are known. They are for :func:`compare_labels`."""

    @abstractmethod
    def _signal(self) -> MultiplexSignal: ...

    def get_dataset(self, lags: int | None = None) -> MultiplexSignal:
        """The signal, with node features and targets if ``lags`` is given.

        A node's activity is the logarithm of 1 plus its observations in a period. ``x`` holds it
        for the last ``lags`` periods, the snapshot's own last, and ``y`` for the next period. The
        ``lags`` periods that lack either are left out.

        Args:
            lags: The number of periods in ``x``, which is ``[n, lags]``. ``y`` is ``[n]``.
        """
        signal = self._signal()
        if lags is None:
            return signal
        lags = check_count("lags", lags)
        if lags >= len(signal):
            raise ArgumentError(f"lags must be below the {len(signal)} periods; got {lags}")
        totals = [signal.pairs_at(t).strength(signal.num_nodes) for t in range(len(signal))]
        activity = np.log1p(totals).astype(np.float32)
        lagged = signal[lags - 1 : -1]
        lagged.features = [activity[t : t + lags].T.copy() for t in range(len(lagged))]
        lagged.targets = list(activity[lags:])
        return lagged
