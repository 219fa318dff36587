"""Development builds of large programs from cached objects, so that machine code follows the edit."""
