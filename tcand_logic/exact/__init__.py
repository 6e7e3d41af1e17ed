"""Methods and solver back ends that prove a key optimal."""
