"""From text, cvxpy models and files to whichever topic's problem fits."""
