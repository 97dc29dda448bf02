"""Where the bodies are: what is asked, in a schedule, and the sources that answer."""
