"""Writing and drawing the result of any model, as its layers declare."""
