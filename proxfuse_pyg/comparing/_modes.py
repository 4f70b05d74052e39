"""The conditions under which every model runs: its seed, its mode and its device."""

import random
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from itertools import chain

import numpy as np
import torch

from .._checks import ArgumentError
from .._parallel import one_torch_thread
from .._precision import plain_torch, single_precision

Device = torch.device | str | int

_GENERATORS = threading.RLock()
"""The global generators are shared by all threads, so one seeded model runs at a time."""


@contextmanager
def own_mode() -> Iterator[None]:
    """Results that depend on neither the caller's torch modes nor the number of threads."""
    with plain_torch(), single_precision(), one_torch_thread():
        yield


@contextmanager
def seeded(seed: int) -> Iterator[None]:
    """Seed the global generators of torch, NumPy and Python, and then leave them as they were.

    A user's model may draw from any of them, when it is built and whenever it is called.
    """
    gpus = range(torch.cuda.device_count())
    with _GENERATORS, own_mode(), torch.random.fork_rng(devices=gpus):
        numpy_state, python_state = np.random.get_state(), random.getstate()
        torch.manual_seed(seed)
        np.random.seed(seed % 2**32)
        random.seed(seed)
        try:
            yield
        finally:
            np.random.set_state(numpy_state)
            random.setstate(python_state)


@contextmanager
def keeping_mode(model: torch.nn.Module) -> Iterator[None]:
    """Leave each part of a model in the mode, training or evaluation, in which it came."""
    modes = {part: part.training for part in model.modules()}
    try:
        yield
    finally:
        for part, was_training in modes.items():
            part.training = was_training


def start_training(model: torch.nn.Module) -> None:
    """Set the training mode. A frozen part is not trained, so its batch norm must not learn."""
    model.train()
    for part in model.modules():
        learns = [parameter.requires_grad for parameter in part.parameters()]
        if learns and not any(learns):
            part.eval()


def load_libraries() -> None:
    """Import what a network needs. That takes seconds, which are no part of its own time."""
    for name in ("torch._dynamo", "torch_geometric.nn", "proxfuse_pyg.temporal"):
        with suppress(ModuleNotFoundError):  # A row that needs PyGT has said so by now.
            import_module(name)


def device_of(model: torch.nn.Module) -> torch.device:
    """Where its tensors are. A model without any is wherever torch makes new ones."""
    return next(chain(model.parameters(), model.buffers()), torch.empty(0)).device


def checked_device(device: Device | None) -> torch.device | None:
    """The device that was asked for, if this machine has it."""
    if device is None:
        return None
    try:
        return torch.empty(0, device=device).device
    except (AssertionError, ImportError, RuntimeError, TypeError) as error:
        reason = str(error).partition("\n")[0]
        raise ArgumentError(f"The device {device!r} cannot be used here: {reason:.200}") from None


def cpu_notes(device: torch.device | None) -> list[str]:
    """For a row that has no torch model, if another device was asked for."""
    return [] if device is None or device.type == "cpu" else ["It runs on the CPU."]


def to_numpy(values: torch.Tensor) -> np.ndarray:
    """A model's results, for scoring. Only they leave the device."""
    if values.is_meta:
        raise ArgumentError("A model on the meta device gives no values that could be scored")
    return values.detach().cpu().double().numpy()


def check_numbers(source: str, *scores: np.ndarray) -> None:
    """Refuse NaN among a model's results, and name the model."""
    if any(np.isnan(array).any() for array in scores):
        raise ArgumentError(f"{source} gave a score that is not a number")
