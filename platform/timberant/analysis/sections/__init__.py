"""What is said of a study or an analysis: sentences and tables for reading."""
