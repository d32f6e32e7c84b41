"""The wire: topic names and settings, connections, and the formats of stored records."""
