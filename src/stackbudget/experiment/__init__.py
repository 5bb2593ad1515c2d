"""The study: its config, sampling, the paper's numbers, statistics and the audit."""
