"""The API: its routes, who may use each, and the answers that need no job."""
