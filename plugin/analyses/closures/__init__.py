"""Who is cut off now? The questions about places answer that first, if anything is closed."""

from .effects import Effects
from .finding import with_closures

__all__ = ["Effects", "with_closures"]
