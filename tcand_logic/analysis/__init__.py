"""Questions besides `solve`: all keys, the backbone, covers, normal forms, explanations, bounds and exports."""
