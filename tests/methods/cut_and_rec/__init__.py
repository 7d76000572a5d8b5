"""The paper's methods, cut and rec."""
