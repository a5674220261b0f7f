"""The paper's statements."""
