"""What this computer offers: its cores, and folders to write in."""
