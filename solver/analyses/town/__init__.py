"""The whole town at once: who one hole can cut off, and every place's number."""
