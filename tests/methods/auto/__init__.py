"""The method auto: its choice among the others."""
