"""The routes that know who is asking: signing in, and all that a role allows."""
