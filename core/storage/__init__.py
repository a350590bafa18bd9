"""Model files and saved projects."""
