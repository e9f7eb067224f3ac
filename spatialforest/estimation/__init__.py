"""Parameters from statistics. As in a model, checked tables go in and tables come out."""
