"""The roads, prepared once: a plane drawing with faces, and the real graph beneath it."""
