"""Stage 1: whatever the user gives becomes grids of cells. Nothing here knows what they mean."""
