"""The public `Network`, and the prepared roads that stand behind it."""
