"""The paper's loss on given transitions, prepared once for many evaluations."""

import copy
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal

import numpy as np
import torch
from torch import Tensor

from .._checks import check_choice, check_count, check_memory, check_range
from .._notes import option
from ..signal import MultiplexSignal
from ._block import Block
from ._similarity import DenseKernel, Kernel, ProbeKernel, SparseKernel, Views
from ._transitions import Transition

Form = Literal["dense", "sparse", "probes"]
Reduction = Literal["mean", "sum"]
KERNELS: tuple[Form, ...] = ("dense", "sparse", "probes")
Evaluation = tuple[Tensor, Tensor, Callable[[], Tensor]]
_ALWAYS_EXACT = 2000
_EXACT_SECONDS = 0.5
_BLOCK_ENTRIES = {"dense": 2**21, "sparse": 2**21, "probes": 2**23}
_BLOCK_TRANSITIONS = 32


@dataclass(frozen=True)
class Terms:
    """How the loss is put together and computed."""

    sim: float = 1.0
    deg: float = 1.0
    reduction: Reduction = "mean"
    solver: Literal["auto"] | Form = "auto"
    probes: int | None = None
    seed: int = 0

    def __post_init__(self) -> None:
        check_range("sim", self.sim)
        check_range("deg", self.deg)
        check_choice("reduction", self.reduction, ("mean", "sum"))
        check_choice("solver", self.solver, ("auto", *KERNELS))
        if self.probes is not None:
            check_count("probes", self.probes)
        check_count("seed", self.seed, 0)

    def resolved(self, transitions: Sequence[Transition]) -> "Terms":
        """With the form and the number of probes chosen, where they were left open.

        The estimate's variance falls with nodes times probes, so a larger graph needs fewer.
        """
        solver = choose_kernel(transitions) if self.solver == "auto" else self.solver
        enough = np.clip(math.ceil(400_000 / min(t.size for t in transitions)), 4, 16)
        return replace(self, solver=solver, probes=self.probes or int(enough))


def choose_kernel(transitions: Sequence[Transition]) -> Form:
    """The cheaper exact form, unless the graph is large and that form is slow."""
    # Rough seconds for one evaluation on a CPU. Only their ratios and the threshold matter.
    cost: dict[Form, float] = {
        "dense": sum(t.size**3 * 1e-10 + t.size**2 * 1e-8 for t in transitions),
        "sparse": sum(t.wedges * 1.5e-8 for t in transitions),
    }
    if max(t.size for t in transitions) > _ALWAYS_EXACT and min(cost.values()) > _EXACT_SECONDS:
        cost["probes"] = sum(t.pairs * 1e-7 for t in transitions)
    return min(cost, key=cost.__getitem__)


class Consistency:
    """The loss of these transitions, in the dtype and on the device of ``template``."""

    def __init__(
        self,
        signal: MultiplexSignal,
        transitions: Sequence[Transition],
        terms: Terms,
        template: Tensor,
    ) -> None:
        terms = terms.resolved(transitions)
        kernel = terms.solver
        _check_size(
            transitions, kernel, int(np.prod(signal.edge_value_shape)) * template.element_size()
        )
        rng = np.random.default_rng([terms.seed, transitions[0].before])
        makers: dict[str, Callable[[Views], Kernel]] = {
            "dense": DenseKernel,
            "sparse": SparseKernel,
            "probes": partial(ProbeKernel, probes=terms.probes or 1, rng=rng),
        }
        self.blocks = [
            Block(signal, run, makers[kernel], template) for run in _runs(transitions, kernel)
        ]
        self._template = template
        self.node_weights: np.ndarray | None = None
        # Blocks give sums: over n x n similarities, and over n degrees.
        divisors = [
            b.sizes if terms.reduction == "mean" else torch.ones_like(b.sizes) for b in self.blocks
        ]
        self._factors = [(terms.sim / n**2, terms.deg / n) for n in divisors]
        self.shares = self._as_shares(np.ones(len(transitions)))

    def resampled(self, transition_weights: np.ndarray, node_weights: np.ndarray) -> "Consistency":
        """The same loss, with each transition and each node counted as much as its weight."""
        other = copy.copy(self)
        other.shares, other.node_weights = self._as_shares(transition_weights), node_weights
        return other

    def evaluate(self, block: int, weights: Tensor) -> Evaluation:
        """A block's loss for each transition, its part of the mean, and that part's gradient."""
        similarity, degree, pullback = self.blocks[block].evaluate(weights, self.node_weights)
        (sim, deg), shares = self._factors[block], self.shares[block]
        losses = sim * similarity + deg * degree
        return losses, losses @ shares, lambda: pullback(sim * shares, deg * shares)

    @torch.no_grad()
    def losses(self, coefficients: np.ndarray) -> np.ndarray:
        """Each transition's loss, given the weight of each channel."""
        return torch.cat([found[0] for _, found in self._linear(coefficients)]).double().numpy()

    @torch.no_grad()
    def value_and_gradient(self, coefficients: np.ndarray) -> tuple[float, np.ndarray]:
        value, gradient = 0.0, np.zeros(len(coefficients))
        for edge_attr, (_, part, pullback) in self._linear(coefficients):
            value += part.item()
            gradient += (pullback() @ edge_attr).numpy()
        return value, gradient

    def _linear(self, coefficients: np.ndarray) -> Iterator[tuple[Tensor, Evaluation]]:
        vector = torch.from_numpy(coefficients).to(self._template)
        for number, block in enumerate(self.blocks):
            edge_attr = block.edge_attr.view(-1, len(vector))
            yield edge_attr, self.evaluate(number, edge_attr @ vector)

    def _as_shares(self, weights: np.ndarray) -> tuple[Tensor, ...]:
        shares = torch.from_numpy(weights / weights.sum()).to(self._template)
        return shares.split([len(block.sizes) for block in self.blocks])


def _runs(transitions: Sequence[Transition], kernel: str) -> Iterator[list[Transition]]:
    """Runs of transitions: long enough to spread the cost of a call, short enough for the cache."""
    run: list[Transition] = []
    for transition in transitions:
        longer = [*run, transition]
        if kernel == "dense":
            entries = 2 * len(longer) * max(t.size for t in longer) ** 2
        else:
            entries = sum(int(t.wedges) if kernel == "sparse" else t.pairs for t in longer)
        if run and (entries > _BLOCK_ENTRIES[kernel] or len(run) == _BLOCK_TRANSITIONS):
            yield run
            longer = [transition]
        run = longer
    yield run


def _check_size(transitions: Sequence[Transition], kernel: str, bytes_per_pair: int) -> None:
    needed = sum(t.pairs for t in transitions) * (bytes_per_pair + 28.0)
    if kernel != "probes":
        entries = [2 * t.size**2 if kernel == "dense" else 2 * t.wedges for t in transitions]
        needed += 8 * sum(entries) + 48 * max(entries)
    remedy: str = option("objective", "reliability")
    if kernel != "probes":
        remedy = option("solver", "probes") + " or " + remedy
    check_memory(f"The {kernel} form of the loss", needed, "Use " + remedy + ".")
