"""Small HTTP helpers that any app may use."""
