"""The exact checker. It imports the model alone, and no solver."""
