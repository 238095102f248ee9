"""What is kept on disk: atomic files, plain-data encoding, checkpoints and result folders."""
