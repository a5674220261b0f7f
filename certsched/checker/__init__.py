"""Private. The trusted part."""
