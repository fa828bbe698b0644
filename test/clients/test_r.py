"""R's nloptr and lme4: unmodified under the launcher, and with the patched nloptr."""

import unittest

from support import BUILD, HERE, LAUNCHER, SOURCE, ClientTest, require, succeeds


class Unmodified(ClientTest):
    def test_manual(self):
        self.check_commands("r.md")

    def test_lme4_models_are_fitted_as_well_as_by_bobyqa(self):
        print(self.call(LAUNCHER, "run", "--", "Rscript", HERE / "lme4.R").stdout)

    def test_lme4_avoids_false_minima_and_survives_a_flat_criterion(self):
        print(self.call(LAUNCHER, "run", "--", "Rscript", HERE / "lme4_traps.R").stdout)


class Patched(ClientTest):
    def test_install_and_use(self):
        library = self.folder / "library"
        library.mkdir()
        self.environment["R_LIBS"] = str(library)
        self.call(SOURCE / "packaging/install-nloptr", BUILD)
        self.check_snippets("r.md", "r", "sh", "-c", 'printf %s "$0" | Rscript -')
        self.call("Rscript", HERE / "nloptr.R")


if __name__ == "__main__":
    require(succeeds("Rscript", "-e", "library(lme4)"), "r-cran-lme4 and r-base-dev")
    unittest.main()
