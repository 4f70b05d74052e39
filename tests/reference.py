"""The method written out plainly and slowly, with none of the package's code."""

import itertools

import numpy as np
import torch


def fused(raw, repeats, increments, repeat_weight):
    weights = torch.cat([torch.ones(1, dtype=increments.dtype), increments]).cumsum(0)
    return torch.einsum("h,thij->tij", weights, raw + repeat_weight * repeats)


def transitions(adjacency):
    observed = [a for a in adjacency if a.sum() > 0]
    for before, after in itertools.pairwise(observed):
        nodes = (before.sum(1) > 0) & (after.sum(1) > 0)
        if nodes.sum() >= 2:
            yield before[nodes][:, nodes], after[nodes][:, nodes]


def cosines(a):
    squares = a.square().sum(1, keepdim=True)
    rows = a / torch.where(squares > 0, squares, 1).sqrt()
    return rows @ rows.T


def shares(a):
    return a.sum(1) / torch.where(a.sum() > 0, a.sum(), 1)


def consistency(adjacency, sim=1, deg=1, reduction="mean"):
    reduce = getattr(torch, reduction)
    return torch.stack(
        [
            sim * reduce((cosines(a) - cosines(b)) ** 2)
            + deg * reduce((shares(a) - shares(b)) ** 2)
            for a, b in transitions(adjacency)
        ]
    )


def reliability(adjacency):
    losses = []
    for a, b in transitions(adjacency):
        i, j = torch.triu_indices(len(a), len(a), 1)
        both = torch.stack([a[i, j], b[i, j]])
        constant = (both == both[:, :1]).all(1).any()
        losses.append(1 - (0 * a.sum() if constant else torch.corrcoef(both)[0, 1]))
    return torch.stack(losses)


def penalty(increments, repeat_weight):
    return (increments.square().sum() + repeat_weight**2) / (len(increments) + 1)


def longest_run(outcomes):
    return max((len(list(run)) for hit, run in itertools.groupby(outcomes) if hit), default=0)


def enumerated(p):
    """Both mass functions, by listing every outcome."""
    count, duration = np.zeros((2, len(p) + 1))
    for outcomes in itertools.product([0, 1], repeat=len(p)):
        chance = np.prod([q if hit else 1 - q for q, hit in zip(p, outcomes, strict=True)])
        count[sum(outcomes)] += chance
        duration[longest_run(outcomes)] += chance
    return count, duration


def recursions(p):
    """Both mass functions, by the recursions of the paper's two theorems."""
    count, longest = [1], [[1]]
    for t, chance in enumerate(p, 1):
        count = [
            chance * a + (1 - chance) * b for a, b in zip([0, *count], [*count, 0], strict=True)
        ]
        row = []
        for length in range(t + 1):
            total, run = 0, 1
            for failure in range(t, t - length, -1):  # The last run is shorter than the longest.
                if failure > length:
                    total += (1 - p[failure - 1]) * run * longest[failure - 1][length]
                run *= p[failure - 1]
            if length < t:
                run *= (1 - p[t - length - 1]) * sum(longest[t - length - 1][: length + 1])
            row.append(total + run)
        longest.append(row)
    return count, longest[-1]


def pair_tests(labels):
    """``{(a, b): (periods, count, duration, p_count, p_duration)}``, pair by pair."""
    chances = []
    for row in labels:
        sizes = np.unique(row[row >= 0], return_counts=True)[1]
        chances.append(float((sizes * (sizes - 1)).sum() / max(sizes.sum() * (sizes.sum() - 1), 1)))
    rows, found = labels.tolist(), {}
    for a, b in itertools.combinations(range(labels.shape[1]), 2):
        shared = [t for t, row in enumerate(rows) if row[a] >= 0 and row[b] >= 0]
        if shared:
            same = [rows[t][a] == rows[t][b] for t in shared]
            by_count, by_duration = recursions([chances[t] for t in shared])
            count, run = sum(same), longest_run(same)
            found[a, b] = len(shared), count, run, sum(by_count[count:]), sum(by_duration[run:])
    return found


def expected_weights(a, groups=None, opportunity=None):
    """A Poisson regression of the pairs on their two nodes and their two groups, by Newton."""
    groups = [0] * len(a) if groups is None else list(groups)
    pairs = list(itertools.combinations(range(len(a)), 2))
    blocks = [frozenset((groups[i], groups[j])) for i, j in pairs]
    design = np.array(
        [[node in pair for pair in pairs] for node in range(len(a))]
        + [[block == kind for block in blocks] for kind in set(blocks)],
        dtype=float,
    ).T
    y = np.array([a[pair] for pair in pairs])
    offered = np.array([1 if opportunity is None else opportunity[pair] for pair in pairs])
    is_possible = ~design[:, y @ design == 0].any(axis=1) & (offered > 0)
    design, y, found = design[is_possible], y[is_possible], np.zeros(a.shape)
    mean = offered[is_possible] * float(y.max(initial=0))
    for _ in range(45 if len(y) else 0):
        root = np.sqrt(mean)
        step = np.linalg.lstsq(design * root[:, None], (y - mean) / root, rcond=1e-11)[0]
        mean *= np.exp(design @ step / max(1, np.abs(design @ step).max() / 2))
    found[tuple(np.array(pairs)[is_possible].T)] = mean
    return found + found.T


def affinity(raw, repeats, weights, repeat_weight, groups=None):
    """``{(a, b): (periods, observed, expected, affinity)}``"""
    totals = raw.sum(axis=(0, 2, 3))
    u, found = (totals @ weights**2) / (totals @ weights), {}
    for a in np.einsum("h,thij->tij", weights, raw + repeat_weight * repeats):
        e = expected_weights(a, groups)
        for i, j in itertools.combinations(np.flatnonzero(a.any(axis=1)), 2):
            r = (np.sqrt(a[i, j] + u) - np.sqrt(e[i, j] + u)) / np.sqrt(u)
            found[i, j] = found.get((i, j), 0) + np.array([1, a[i, j], e[i, j], r])
    return {
        pair: (*found[pair][:3], found[pair][3] / (found[pair][0] + 1)) for pair in sorted(found)
    }


def remembered(adjacency, decay, gaps):
    total, periods, found = 0, 0, []
    for a, gap in zip(adjacency, gaps, strict=True):
        here = a.sum(1) > 0
        median = a[a > 0].median() if here.any() else 1
        total = decay**gap * total + torch.log1p(a / median)
        periods = decay**gap * periods + torch.outer(here, here).to(a)
        found.append(total / (periods + 0.5))
    return torch.stack(found)


def diffused(adjacency, damping=0.8, steps=4, top=32):
    """Dense, and for weights of which no two tie."""

    def largest(matrix):
        kept = matrix.topk(min(top, len(matrix)), dim=1).indices
        return matrix * torch.zeros_like(matrix).scatter(1, kept, 1)

    degree = adjacency.sum(dim=1)
    scale = degree.where(degree > 0, 1) ** -0.5
    step = largest(scale[:, None] * adjacency * scale)
    total = paths = damping * step
    for _ in range(steps - 1):
        paths = largest(damping * paths @ step)
        total = total + paths
    total = largest(total * (1 - torch.eye(len(total))))
    total = torch.maximum(total, total.T)
    return total / total[total > 0].mean()
