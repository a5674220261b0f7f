"""The statements of the preprint, each as printed and as repaired."""
