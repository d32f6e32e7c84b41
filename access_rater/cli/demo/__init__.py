"""The demo: a broker, a worker and invented traffic, in a folder that is removed afterwards."""
