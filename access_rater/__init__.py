"""The front door: commands, file formats, local Kafka and generated traffic."""
