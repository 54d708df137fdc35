"""Stage 3: the cells that the layouts point to become banks and loans. Start with `network.py`."""
