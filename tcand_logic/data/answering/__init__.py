"""Questions about keys, answered from rows wherever they are held."""
