"""What the learners share: workers, the coverage cache, scores and the covering loop."""
