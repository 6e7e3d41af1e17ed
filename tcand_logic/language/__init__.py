"""Text to `Problem` and back."""
