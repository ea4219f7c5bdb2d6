"""A quay with cranes: the shore converter against storage (Haas 2024)."""
