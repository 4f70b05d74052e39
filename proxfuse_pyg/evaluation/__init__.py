"""Names that are released here, and belong to ``measures`` and ``forecasting``."""

from ..forecasting import compare, forecast_links
from ..measures import change_curve, network_statistics

__all__ = ["change_curve", "compare", "forecast_links", "network_statistics"]
