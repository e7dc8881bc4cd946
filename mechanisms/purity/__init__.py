"""Reading a user's code before it runs, to see whether a proof can rely on it."""
