"""The register of existing works, which every planner reads."""
