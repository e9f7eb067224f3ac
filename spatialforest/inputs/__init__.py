"""Reading and checking the layers that users bring."""
