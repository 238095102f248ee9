"""Where a result came from: whose code, which values, which files and which build."""
