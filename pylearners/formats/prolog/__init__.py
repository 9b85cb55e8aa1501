"""What the formats that are Prolog text share: loading, declarations and examples."""
