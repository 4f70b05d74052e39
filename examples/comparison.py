"""ProxFuse against its baselines, on a small synthetic signal and a short budget."""

import proxfuse_pyg as pf

loader = pf.SyntheticDatasetLoader([0.0, 1.5], 0.3, num_nodes=30, num_snapshots=8)
table = pf.compare(loader.get_dataset(), true_weights=loader.true_weights, seeds=2, epochs=15)
print(table[["weight_error", "weight_error_std", "transition_precision", "parameters"]].round(3))
