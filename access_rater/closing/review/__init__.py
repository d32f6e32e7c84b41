"""Gathers what a month's review needs from Kafka, and runs its checks."""
