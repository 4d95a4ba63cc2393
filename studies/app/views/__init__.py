"""What the worker processes do: each function runs a command or a reader, and returns what the page shows."""
