"""Problems that return their residuals, and the solvers that use them."""
