"""Who may act in the console, with their roles, secrets and logins, and the trail of who did.

Users live on an internal topic, so every worker knows the same ones and a backup holds them.
"""
