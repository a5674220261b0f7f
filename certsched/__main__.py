"""`python -m certsched`."""

from certsched.cli import main

if __name__ == "__main__":
    main()
