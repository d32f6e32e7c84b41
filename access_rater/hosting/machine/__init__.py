"""A whole deployment on one machine: its broker, worker and watchers, and its backups."""
