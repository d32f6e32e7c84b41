"""What any layer may need, with no billing in it: progress, logs, files and processes."""
