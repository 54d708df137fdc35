"""The server's process: its port, the names that it answers to, and its worker processes."""
