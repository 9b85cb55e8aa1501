"""Plain data that every layer shares. Nothing here runs Prolog, a query or a process."""
