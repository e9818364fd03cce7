"""The steps of one solve in their order, the final check, and the `Solution`."""
