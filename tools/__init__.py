"""What the Makefile runs. The tests use these tools; the tools never use the tests."""
