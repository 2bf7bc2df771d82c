"""One module for each command, with `run(args) -> exit status`. Each is imported only when it is used."""
