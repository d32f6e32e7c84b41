"""Gets files in: publishes their events, syncs subscribers, and compares two records."""
