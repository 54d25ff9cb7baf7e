"""First settings for a file, guessed from its headings and its contents."""
