"""A cascade made ready to run."""
