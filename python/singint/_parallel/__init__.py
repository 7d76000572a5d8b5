"""Threads, executors and Dask: the batches of one integral, or whole integrals."""
