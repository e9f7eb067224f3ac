"""`python -m spatialforest`."""

from spatialforest.cli import main

if __name__ == "__main__":
    main()
