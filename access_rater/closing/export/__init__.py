"""A month as Parquet files. Only `tables` needs pyarrow, which is optional."""
