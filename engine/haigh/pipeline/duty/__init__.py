"""Duty cycles, as far as they are alike under every damage rule."""
