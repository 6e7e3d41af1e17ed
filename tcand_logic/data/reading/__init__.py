"""From a file or a frame to the names of its columns, and its rows. `formats.py` lists the kinds of file."""
