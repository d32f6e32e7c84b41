"""Runs the processes: workers, the broker and watchers. It also repairs a deployment."""
