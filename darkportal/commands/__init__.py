"""One module for each group of the `darkportal` command's subcommands."""
