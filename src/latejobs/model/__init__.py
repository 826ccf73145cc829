"""Instances, results and their exact numbers. Nothing here imports the rest of the package."""
