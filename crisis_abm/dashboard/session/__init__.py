"""What the server holds and does for one browser tab: its actions, uploads and downloads."""
