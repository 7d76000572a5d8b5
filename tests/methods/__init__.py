"""What all methods share. Each has a folder for the rest."""
