"""Who was present when, for the pairs that an edge memory meets for the first time."""

from typing import NamedTuple

import torch
from torch import Tensor
from torch.nn.functional import embedding_bag, pad


class Presence(NamedTuple):
    """The periods that still count. A pair's own count starts only with its first edge, so
    this fills it in.

    Periods are packed eight to a byte, which lets one table look-up weigh eight of them.
    """

    bits: Tensor
    """``[n, bytes]``: bit ``k`` of byte ``j`` says whether the node was in period ``8 j + k``."""
    ages: Tensor
    """``[periods]``: the time since each of those periods."""

    @classmethod
    def empty(cls, template: Tensor) -> "Presence":
        return cls(template.new_zeros((0, 0), dtype=torch.uint8), template.new_zeros(0))

    def extended(self, present: Tensor, elapsed: float, horizon: float) -> "Presence":
        """With one more period, and without those that are older than the horizon."""
        bits, ages = self.bits, self.ages + elapsed
        if len(ages) >= 8 and ages[7] > horizon:
            bits, ages = bits[:, 1:], ages[8:]
        bit = len(ages) % 8
        bits = pad(bits, (0, int(bit == 0), 0, len(present) - len(bits))).clone()
        bits[:, -1] |= present.to(torch.uint8) << bit
        return Presence(bits, pad(ages, (0, 1)))

    def together(self, a: Tensor, b: Tensor, log_decay: Tensor) -> Tensor:
        """Each pair's sum of ``decay ** age`` over the periods in which both were present."""
        fixed, device = log_decay.detach(), self.bits.device
        weights = torch.exp(fixed * self.ages)
        by_period = torch.stack([weights, weights * self.ages], dim=1)
        by_period = pad(by_period, (0, 0, 0, -len(self.ages) % 8)).view(-1, 8, 2)
        has_bit = torch.arange(256, device=device)[:, None] >> torch.arange(8, device=device) & 1
        table = (has_bit.to(by_period) @ by_period).flatten(0, 1)
        shared = self.bits.index_select(0, a) & self.bits.index_select(0, b)
        offsets = 256 * torch.arange(shared.shape[1], dtype=torch.int32, device=device)
        total, slope = embedding_bag(shared + offsets, table, mode="sum").unbind(1)
        # The slope was looked up beside the value, which spares autograd a pass over every byte.
        return total + (log_decay - fixed) * slope
