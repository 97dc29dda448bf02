"""summary.json and summary.txt: a fit's numbers, and its warnings and notes in words."""
