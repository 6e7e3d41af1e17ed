"""Problems, their integer form and closures. Imports nothing else of ours."""
