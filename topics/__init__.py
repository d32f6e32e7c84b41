"""The wire: the topics' names, the formats of their records, and the client that reaches them."""

from rating.moved import keep_released_paths

keep_released_paths()
