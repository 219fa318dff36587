"""From bytes to syntax trees, and back."""
