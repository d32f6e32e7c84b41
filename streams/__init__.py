"""The Faust worker: its agents, tables, transaction and metrics."""
