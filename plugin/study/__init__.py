"""The user's scenarios: what they are now, how they are undone, and how they are stored."""
