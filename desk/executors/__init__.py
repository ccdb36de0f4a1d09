"""Where the heavy runs are done: in this process, on this machine's other cores, or on a Dask cluster."""
