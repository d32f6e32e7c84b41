"""Serves the manual at /manual/, with its search."""
