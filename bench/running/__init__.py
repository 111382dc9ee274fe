"""One job: its pool of teams, checkpoints, progress and provenance."""
