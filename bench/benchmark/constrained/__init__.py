"""Problems with constraints, their solvers and their runs."""
