"""Pure Python parts, each on its own. The programs beside them do the same for csrc/."""
