"""Holes, and the protected ground on which none may be centred."""
