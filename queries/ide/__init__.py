"""What editors ask."""
