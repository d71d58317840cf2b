"""The command line: a small module a verb, each imported only when it is asked for."""
