"""Brings a deployment back after a topic was deleted, trimmed or cut short.

Each topic is rebuilt from other topics, or from the workers' local state. The deployment's record
is changed last, so workers refuse until all is done, and a repair that is cut off can be run again.
"""

from access_rater.hosting.repair.plan import RepairStep
from access_rater.hosting.repair.repairing import carry_out, plan_repair

__all__ = ["RepairStep", "carry_out", "plan_repair"]
