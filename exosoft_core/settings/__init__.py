"""What a target file may say, and how it is read."""
