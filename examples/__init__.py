"""A rule file in each notation, with words. Installed as `soundlaw.examples`, for the editor."""
