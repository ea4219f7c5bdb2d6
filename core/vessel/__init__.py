"""A battery retrofit for a diesel-electric vessel (Bitar 2024)."""
