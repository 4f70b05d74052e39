"""Train a forecaster once, save it, and use it on later years. The data are simulated."""

import tempfile
from pathlib import Path

import proxfuse_pyg as pf

signal = pf.FissionFusionDatasetLoader(40, 12, 12_000).get_dataset()

with tempfile.TemporaryDirectory() as folder:
    path = Path(folder, "ranker.json")
    pf.LinkRanker.fit(signal[:8], level="grooming").save(path)
    ranker = pf.LinkRanker.load(path)

# Each later year is forecast from the years before it. Nothing is trained again.
names, lifts = signal.node_names, []
for year in range(8, len(signal)):
    forecast = pf.forecast_links(signal[:year], ranker)
    pairs = signal.pairs_at(year)
    grooms = pairs.values[:, -1, 0] > 0
    groomed = {(names[a], names[b]) for a, b in zip(pairs.a[grooms], pairs.b[grooms], strict=True)}
    hits = [pair in groomed for pair in zip(forecast.a, forecast.b, strict=True)]
    best, overall = sum(hits[:50]) / 50, sum(hits) / len(hits)
    lifts.append(best / overall)
    print(
        f"{signal.periods[year]}: {best:.0%} of the top 50 groomed, and {overall:.0%} of all pairs"
    )

print(pf.forecast_links(signal, ranker, top=3).head())  # Each animal's three likeliest partners.
print(pf.forecast_links(signal, ranker, pairs=[(names[1], names[0])]))
