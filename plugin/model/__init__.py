"""The user's scenarios: what they hold, how they are edited and undone, and how they are stored."""
