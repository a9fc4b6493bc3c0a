"""Running jobs on a Dask distributed cluster. Only `dispatcher` and `workers` import Dask."""
