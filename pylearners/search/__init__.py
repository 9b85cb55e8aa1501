"""What two or more learners share: bottom clauses, the covering loop and thresholds."""
