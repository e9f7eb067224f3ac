"""From the layers of a project to the inputs of a study: the guesses, their sheet, and mending what is missing."""
