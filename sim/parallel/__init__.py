"""Flying many flights of one mission, on this machine's cores or on a Dask cluster."""
