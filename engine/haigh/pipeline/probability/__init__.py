"""The probability of failure of an assessed component."""
