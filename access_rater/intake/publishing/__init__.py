"""Sends input records to Kafka, and sees to it that Kafka keeps those of a watched folder."""

from access_rater.intake.publishing.publisher import Publisher, open_publisher

__all__ = ["Publisher", "open_publisher"]
