"""Where `name_field` and `name_of` are still imported from."""

from .tags import name_field, name_of

__all__ = ["name_field", "name_of"]
