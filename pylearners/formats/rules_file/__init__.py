"""The rules file: plain Prolog, with what else is known of the theory in comments."""
