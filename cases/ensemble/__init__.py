"""Many members of one case, run on dask.distributed. See docs/ensembles.md."""
