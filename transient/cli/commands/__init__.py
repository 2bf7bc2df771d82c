"""Each module has `run(args) -> exit status`, and is imported only when the parser names it."""
