"""One minus the correlation between consecutive periods, from the moments of the channels."""

import weakref
from collections.abc import Sequence

import numpy as np
import torch
from torch import Tensor

from .._arrays import locate
from ..signal import MultiplexSignal, Pairs, channels
from ._transitions import Transition, sides

_CHUNK = 2**16


class Reliability:
    """One pass over the edges gives ``C x C`` matrices, after which the graphs are not needed."""

    def __init__(
        self,
        signal: MultiplexSignal,
        transitions: Sequence[Transition],
        transition_weights: np.ndarray | None = None,
        node_weights: np.ndarray | None = None,
    ) -> None:
        # ReliabilityLoss keeps this object while the signal lives, so it must not keep the signal.
        self._signal, self._transitions = weakref.ref(signal), transitions
        weights = np.ones(signal.num_nodes) if node_weights is None else node_weights
        networks = sides(signal, transitions)
        found = [_moments(*next(networks), weights[transition.nodes]) for transition in transitions]
        self._means = torch.from_numpy(np.stack([means for means, _ in found]))
        self._covariances = torch.from_numpy(np.stack([matrices for _, matrices in found]))
        shares = np.ones(len(found)) if transition_weights is None else transition_weights
        self._shares = torch.from_numpy(shares / shares.sum())

    def resampled(self, transition_weights: np.ndarray, node_weights: np.ndarray) -> "Reliability":
        """This takes another pass over the edges."""
        signal = self._signal()
        assert signal is not None
        return Reliability(signal, self._transitions, transition_weights, node_weights)

    def evaluate(self, coefficients: Tensor) -> Tensor:
        """Each transition's loss. A period whose pairs all weigh the same has correlation 0."""
        forms = self._covariances.to(coefficients) @ coefficients @ coefficients
        variances, means = forms[:, :2], self._means.to(coefficients) @ coefficients
        # A variance this small beside the squared mean is rounding error.
        varied = (variances > 64 * torch.finfo(forms.dtype).eps * means.square()).all(dim=1)
        spread = torch.where(varied, variances[:, 0] * variances[:, 1], 1).sqrt()
        return 1 - torch.where(varied, forms[:, 2] / spread, 0)

    def losses(self, coefficients: np.ndarray) -> np.ndarray:
        return self.evaluate(torch.from_numpy(coefficients)).numpy()

    @torch.enable_grad()
    def value_and_gradient(self, coefficients: np.ndarray) -> tuple[float, np.ndarray]:
        vector = torch.tensor(coefficients, requires_grad=True)
        value = self.evaluate(vector) @ self._shares
        return value.item(), torch.autograd.grad(value, vector)[0].numpy()


def _moments(before: Pairs, after: Pairs, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Over all pairs, zeros included: two means, two covariances and the cross-covariance."""
    total = (weights.sum() ** 2 - (weights**2).sum()) / 2
    found, position = locate(after.keys(len(weights)), before.keys(len(weights)))
    x, y = channels(before.values), channels(after.values)
    x_weight, y_weight = (weights[p.a] * weights[p.b] / total for p in (before, after))
    (xx, x_mean), (yy, y_mean) = _products(x, x, x_weight), _products(y, y, y_weight)
    xy, _ = _products(x.compress(found, axis=0), y.take(position, axis=0), x_weight[found])
    means = np.stack([x_mean, y_mean])
    centres = means[[0, 1, 0], :, None] * means[[0, 1, 1], None, :]
    return means, np.stack([xx, yy, xy]) - centres


def _products(x: np.ndarray, y: np.ndarray, weight: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Weighted cross-products and sums, in double precision without a double copy of the whole."""
    products, sums = np.zeros((x.shape[1],) * 2), np.zeros(x.shape[1])
    for start in range(0, len(x), _CHUNK):
        rows = slice(start, start + _CHUNK)
        products += (x[rows].T * weight[rows]) @ y[rows].astype(np.float64)
        sums += weight[rows] @ x[rows].astype(np.float64)
    return products, sums
