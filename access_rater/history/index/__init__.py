"""A copy of the topics on this machine, filed by month, id and number. Deleting it loses nothing.

Kafka orders records by their arrival, and one batch may hold ten months. So the index keeps the
records themselves, since their offsets would only lead back to every batch.
"""

from access_rater.history.index.lookup import Index, Wanted

__all__ = ["Index", "Wanted"]
