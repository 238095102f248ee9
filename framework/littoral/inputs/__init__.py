"""What users bring: parameters, and files of surveys, shores, maps and configuration."""
