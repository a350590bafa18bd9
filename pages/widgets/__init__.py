"""Project state and the controls that screens share."""
