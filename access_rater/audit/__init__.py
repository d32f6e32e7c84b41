"""The auditor. It only reads topics, and parses, adds and rounds with code of its own."""

from access_rater.audit.auditor import reconcile
from access_rater.audit.report import Difference, Report

__all__ = ["Difference", "Report", "reconcile"]
