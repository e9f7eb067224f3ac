"""Between the project and the engine: layers on their way out, and on their way in."""
