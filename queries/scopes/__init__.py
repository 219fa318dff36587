"""What each module declares, and what a name means in it."""
