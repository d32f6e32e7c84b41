"""Work that reads much of Kafka or changes it. Each piece has a process, and a folder on disk."""
