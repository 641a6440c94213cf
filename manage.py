#!/usr/bin/env python
"""Django's commands, on the data folder's database unless DATABASE_URL names another."""

from darkportal.commands.manage import main

if __name__ == "__main__":
    main()
