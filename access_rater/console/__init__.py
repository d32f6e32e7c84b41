"""The pages and the API that a worker serves over HTTP."""
