"""Long runs: where their tasks execute, and folders that survive an interruption."""
