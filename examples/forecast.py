"""Forecast next period's links with a LinkForecaster of your own. The data are simulated."""

import proxfuse_pyg as pf

signal = pf.FissionFusionDatasetLoader(40, 10, 3000).get_dataset()
model = pf.LinkForecaster(signal.num_levels)
forecast = pf.forecast_links(signal[:-1], model, level="grooming", epochs=30)
print(forecast.head())
print(f"The memory's half-life is {model.memory.half_life:.1f} years.")

# The year that was held back shows how good that was.
names, pairs = signal.node_names, signal.pairs_at(len(signal) - 1)
grooms = pairs.values[:, -1, 0] > 0
groomed = {(names[a], names[b]) for a, b in zip(pairs.a[grooms], pairs.b[grooms], strict=True)}
hits = [pair in groomed for pair in zip(forecast.a, forecast.b, strict=True)]
print(f"Of the top 20, {sum(hits[:20])} groomed; of all pairs, {sum(hits) / len(hits):.0%}.")
