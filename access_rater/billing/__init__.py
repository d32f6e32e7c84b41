"""The month's end: closing, correcting and explaining."""
