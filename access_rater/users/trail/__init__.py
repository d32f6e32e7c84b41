"""The audit trail: who did what, when and why, from the console and the commands alike."""

from access_rater.users.trail.actors import Actor, command_actor
from access_rater.users.trail.reading import read_trail
from access_rater.users.trail.recording import Outcome, record_once, recorded

__all__ = ["Actor", "Outcome", "command_actor", "read_trail", "record_once", "recorded"]
