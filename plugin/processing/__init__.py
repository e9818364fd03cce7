"""The Processing provider. Its ids, parameters and outputs are public, and pinned by a test."""
