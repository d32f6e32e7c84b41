"""Keeps a source's lines in step with its sheet of subscribers, and lists the lines in service."""
