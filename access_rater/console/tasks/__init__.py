"""What each job does. A task's annotations and docstring describe its route."""
