"""Search on tables in memory: columns, with aggregates over the links, and tests on them."""
