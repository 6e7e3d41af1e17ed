"""Red-Blue Set Cover: cover every blue element with sets that hold the cheapest red ones."""
