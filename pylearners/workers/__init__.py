"""Worker processes, on this machine or on a Dask cluster. They know nothing of learning."""
