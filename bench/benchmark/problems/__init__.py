"""The sets of problems, each as objectives in C."""
