"""What a further orbit would gain at each trial period. It seeds fits and examines residuals."""
