"""The same job, with the same rating code, on other frameworks."""
