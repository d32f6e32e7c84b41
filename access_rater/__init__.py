"""The application, in layers from `cli` down to `support`. docs/architecture.md describes them."""

from rating.moved import keep_released_paths

keep_released_paths()
