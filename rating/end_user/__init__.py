"""End users' lines and one-time charges: from their events to a month's charges."""
